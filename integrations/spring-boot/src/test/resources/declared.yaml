rollcall:
  readiness:
    every: 10ms
    timeout: 1m
    failure-threshold: 1
    checks:
      database:
        tcp: 127.0.0.1:${servers.port}
      payments:
        http: http://127.0.0.1:${servers.port}/health
        after: database
        success-threshold: 2
      disk:
        indicator: diskSpace
        optional: true
        every: 1h
management.endpoint.health.show-details: always
