// The constraints and indexes of format 1. Never edit this file: later versions must migrate from it.
CREATE CONSTRAINT netwright_format IF NOT EXISTS FOR (f:NetwrightFormat) REQUIRE f.name IS UNIQUE;
CREATE CONSTRAINT netwright_network IF NOT EXISTS FOR (n:Network) REQUIRE n.name IS UNIQUE;
CREATE CONSTRAINT netwright_node IF NOT EXISTS FOR (n:Node) REQUIRE (n.network, n.id) IS UNIQUE;
CREATE CONSTRAINT netwright_plan IF NOT EXISTS FOR (p:Plan) REQUIRE p.id IS UNIQUE;
CREATE CONSTRAINT netwright_job IF NOT EXISTS FOR (j:PlanJob) REQUIRE j.id IS UNIQUE;
CREATE CONSTRAINT netwright_schedule IF NOT EXISTS FOR (s:PlanSchedule) REQUIRE s.id IS UNIQUE;
CREATE INDEX netwright_node_network IF NOT EXISTS FOR (n:Node) ON (n.network);
CREATE INDEX netwright_job_state IF NOT EXISTS FOR (j:PlanJob) ON (j.state);
CREATE INDEX netwright_job_schedule IF NOT EXISTS FOR (j:PlanJob) ON (j.schedule);
CREATE INDEX netwright_job_notice IF NOT EXISTS FOR (j:PlanJob) ON (j.notice_due);
