// Only labels that are ours alone are constrained, and only they say that a record is ours.
// Records keep their plain labels too, which operators' queries use.

CREATE CONSTRAINT netwright_network_name IF NOT EXISTS FOR (n:Netwright) REQUIRE n.name IS UNIQUE;

CREATE CONSTRAINT netwright_plan_id IF NOT EXISTS FOR (p:NetwrightPlan) REQUIRE p.id IS UNIQUE;

CREATE CONSTRAINT netwright_job_id IF NOT EXISTS FOR (j:NetwrightJob) REQUIRE j.id IS UNIQUE;

CREATE CONSTRAINT netwright_schedule_id IF NOT EXISTS FOR (s:NetwrightSchedule) REQUIRE s.id IS UNIQUE;

CREATE CONSTRAINT netwright_ids_network IF NOT EXISTS FOR (i:NetwrightIds) REQUIRE i.network IS UNIQUE;

// What a server asks several times a second.
CREATE INDEX netwright_jobs_by_state IF NOT EXISTS FOR (j:NetwrightJob) ON (j.state);

CREATE INDEX netwright_jobs_by_schedule IF NOT EXISTS FOR (j:NetwrightJob) ON (j.schedule);

CREATE INDEX netwright_jobs_by_notice IF NOT EXISTS FOR (j:NetwrightJob) ON (j.notice_due);

// A record of format 1 is for a network of ours, and holds that network's name and the request that made it.
MATCH (record:Plan|PlanJob|PlanSchedule)-[:FOR]->(n:Netwright)
WHERE record.network = n.name AND record.problem IS NOT NULL AND record.request IS NOT NULL
FOREACH (_ IN CASE WHEN record:Plan THEN [1] ELSE [] END | SET record:NetwrightPlan)
FOREACH (_ IN CASE WHEN record:PlanJob THEN [1] ELSE [] END | SET record:NetwrightJob)
FOREACH (_ IN CASE WHEN record:PlanSchedule THEN [1] ELSE [] END | SET record:NetwrightSchedule);

DROP CONSTRAINT netwright_network IF EXISTS;

DROP CONSTRAINT netwright_node IF EXISTS;

DROP CONSTRAINT netwright_plan IF EXISTS;

DROP CONSTRAINT netwright_job IF EXISTS;

DROP CONSTRAINT netwright_schedule IF EXISTS;

DROP INDEX netwright_job_state IF EXISTS;

DROP INDEX netwright_job_schedule IF EXISTS;

DROP INDEX netwright_job_notice IF EXISTS;

// Operators add nodes with the label Node alone, so these are on that label. An index forbids nothing, and one of
// the user's own serves as well. Neo4j uses the second only where both properties are given.
CREATE INDEX netwright_node_network IF NOT EXISTS FOR (n:Node) ON (n.network);

CREATE INDEX netwright_node_id IF NOT EXISTS FOR (n:Node) ON (n.network, n.id);
