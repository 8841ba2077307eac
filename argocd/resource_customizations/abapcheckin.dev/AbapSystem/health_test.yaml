tests:
- inputPath: testdata/healthy.yaml
  healthStatus:
    status: Healthy
    message: Logged on to DEV as DEVELOPER
- inputPath: testdata/degraded.yaml
  healthStatus:
    status: Degraded
    message: SAP rejected the logon, and it is not tried again so that the user is not locked. Check the user, password and client, and whether the user is locked or expired (on release 7.50 a lock conflict can look the same). Then correct the Secret of AbapSystem default/dev, or request a reconcile to try once more
