apiVersion: apps/v1
kind: Deployment
metadata:
  name: spindle-worker
spec:
  # One for each core that Spindle is to have.
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/name: spindle-worker }
  template:
    metadata:
      labels: { app.kubernetes.io/name: spindle-worker, app.kubernetes.io/part-of: spindle }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: worker
          image: spindle-sim
          imagePullPolicy: IfNotPresent
          args: [worker, --nats, 'nats://spindle-nats:4222']
          env:
            - name: SPINDLE_NATS_TOKEN
              valueFrom: { secretKeyRef: { name: spindle-nats, key: token } }
          resources:
            requests: { cpu: '1', memory: 256Mi }
            limits: { memory: 2Gi }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          # Holds a job's images and traces while it runs.
          volumeMounts: [{ name: tmp, mountPath: /tmp }]
      volumes: [{ name: tmp, emptyDir: {} }]
