// The constraints and indexes of format 2. Never edit this file: later versions must open it.
CREATE CONSTRAINT `netwright_format` FOR (n:`NetwrightFormat`) REQUIRE (n.`name`) IS UNIQUE
CREATE CONSTRAINT `netwright_ids_network` FOR (n:`NetwrightIds`) REQUIRE (n.`network`) IS UNIQUE
CREATE CONSTRAINT `netwright_job_id` FOR (n:`NetwrightJob`) REQUIRE (n.`id`) IS UNIQUE
CREATE CONSTRAINT `netwright_network_name` FOR (n:`Netwright`) REQUIRE (n.`name`) IS UNIQUE
CREATE CONSTRAINT `netwright_plan_id` FOR (n:`NetwrightPlan`) REQUIRE (n.`id`) IS UNIQUE
CREATE CONSTRAINT `netwright_schedule_id` FOR (n:`NetwrightSchedule`) REQUIRE (n.`id`) IS UNIQUE
CREATE RANGE INDEX `netwright_jobs_by_notice` FOR (n:`NetwrightJob`) ON (n.`notice_due`)
CREATE RANGE INDEX `netwright_jobs_by_schedule` FOR (n:`NetwrightJob`) ON (n.`schedule`)
CREATE RANGE INDEX `netwright_jobs_by_state` FOR (n:`NetwrightJob`) ON (n.`state`)
CREATE RANGE INDEX `netwright_node_id` FOR (n:`Node`) ON (n.`network`, n.`id`)
CREATE RANGE INDEX `netwright_node_network` FOR (n:`Node`) ON (n.`network`)
