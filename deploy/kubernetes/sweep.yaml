# An example, applied by itself once the workers are up. Its log is the sweep's table.
apiVersion: batch/v1
kind: Job
metadata:
  name: spindle-sweep
spec:
  backoffLimit: 1
  template:
    metadata:
      labels: { app.kubernetes.io/part-of: spindle }
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: sweep
          image: spindle-sim
          imagePullPolicy: IfNotPresent
          args:
            - sweep
            - /app/examples/dual-port.yaml
            - --vary=workloads.batch.sectors=8,42,336
            - --seeds=3
            - --nats=nats://spindle-nats:4222
            - --remote=2
          env:
            - name: SPINDLE_NATS_TOKEN
              valueFrom: { secretKeyRef: { name: spindle-nats, key: token } }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
