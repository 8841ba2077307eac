tests:
- inputPath: testdata/healthy.yaml
  healthStatus:
    status: Healthy
    message: Applied revision main@sha1:c784a002326f19047531757ed5a3ef6bd43530ce
- inputPath: testdata/progressing.yaml
  healthStatus:
    status: Progressing
    message: 'CLAS/ZCL_SHOP_CART: locked by COLLEAGUE. Nothing was written; try again once the editors are closed'
- inputPath: testdata/awaiting_approval.yaml
  healthStatus:
    status: Suspended
    message: 'plan fbc52277f652f206d668 awaits approval: every change needs approval.'
- inputPath: testdata/degraded.yaml
  healthStatus:
    status: Degraded
    message: '"src" is the starting folder of the abapGit repository in ".". Use the path ".", where .abapgit.xml is'
