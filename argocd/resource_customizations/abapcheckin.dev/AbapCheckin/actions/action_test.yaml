discoveryTests:
- inputPath: ../testdata/awaiting_approval.yaml
  result:
  - name: approve
    disabled: false
  - name: reconcile
    disabled: false
  - name: resume
    disabled: true
  - name: suspend
    disabled: false
- inputPath: testdata/suspended.yaml
  result:
  - name: approve
    disabled: true
  - name: reconcile
    disabled: true
  - name: resume
    disabled: false
  - name: suspend
    disabled: true
actionTests:
- action: approve
  inputPath: ../testdata/awaiting_approval.yaml
  expectedOutputPath: testdata/approved.yaml
- action: suspend
  inputPath: ../testdata/awaiting_approval.yaml
  expectedOutputPath: testdata/suspended.yaml
- action: resume
  inputPath: testdata/suspended.yaml
  expectedOutputPath: ../testdata/awaiting_approval.yaml
