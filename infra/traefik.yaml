# Dynamic configuration for the file provider. It matches "records" in applications.yaml.
http:
  routers:
    records:
      rule: Host(`localhost`) && PathPrefix(`/records/`)
      tls: {}
      # In this order, so that the check sees the path before its prefix is stripped.
      middlewares: [check-records, strip-records]
      service: records
    # Only for "cookie: true". Its longer rule gives it priority.
    records-cookie:
      rule: Host(`localhost`) && Path(`/records/.nearproof/cookie`)
      tls: {}
      middlewares: [cookie-records]
      service: forward-auth

  middlewares:
    check-records:
      forwardAuth:
        address: http://127.0.0.1:7430/check/records?redirect
        # With this on, a client could choose the path that is checked.
        trustForwardHeader: false
        authResponseHeaders: [X-Nearproof-Subject, X-Nearproof-Session, X-Nearproof-Break-Glass]
    strip-records:
      stripPrefix: { prefixes: [/records] }
    cookie-records:
      replacePath: { path: /cookie/records }

  services:
    records:
      loadBalancer: { servers: [{ url: 'http://127.0.0.1:3000' }] }
    forward-auth:
      loadBalancer: { servers: [{ url: 'http://127.0.0.1:7430' }] }
