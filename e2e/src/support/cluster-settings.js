process.env.TEST_POSTGRES_URL = process.env.CLUSTER_POSTGRES_URL;
process.env.TEST_REDIS_URL = process.env.CLUSTER_REDIS_URL;
