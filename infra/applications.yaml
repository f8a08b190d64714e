version: 1

applications:
  records:
    url: https://localhost:8443/records/
    resource: ward-3-records
    methods: { GET: read, POST: write }
    cookie: true

  directory:
    url: https://localhost:8443/directory/
    resource: staff-directory
    methods: { GET: read }
