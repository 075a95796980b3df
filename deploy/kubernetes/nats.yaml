apiVersion: apps/v1
kind: Deployment
metadata:
  name: spindle-nats
spec:
  replicas: 1
  # Two servers at once would each have some of the workers.
  strategy: { type: Recreate }
  selector:
    matchLabels: { app.kubernetes.io/name: spindle-nats }
  template:
    metadata:
      labels: { app.kubernetes.io/name: spindle-nats }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 1000, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: nats
          image: nats:2.10-alpine
          args: [--config, /etc/spindle/nats.conf]
          env:
            - name: SPINDLE_NATS_TOKEN
              valueFrom: { secretKeyRef: { name: spindle-nats, key: token } }
            - { name: NATS_TOKEN, value: '"$(SPINDLE_NATS_TOKEN)"' }
            - { name: NATS_STORE, value: /data }
          ports: [{ name: client, containerPort: 4222 }]
          readinessProbe: { tcpSocket: { port: client } }
          resources:
            requests: { cpu: 500m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: config, mountPath: /etc/spindle, readOnly: true }
            - { name: data, mountPath: /data }
      volumes:
        - { name: config, configMap: { name: spindle-nats } }
        - { name: data, emptyDir: {} }
---
apiVersion: v1
kind: Service
metadata:
  name: spindle-nats
spec:
  selector: { app.kubernetes.io/name: spindle-nats }
  ports: [{ name: client, port: 4222, targetPort: client }]
---
# Whoever is let in can read and forge a run's traffic, so only Spindle's pods may reach the server.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: spindle-nats
spec:
  podSelector:
    matchLabels: { app.kubernetes.io/name: spindle-nats }
  ingress:
    - from: [{ podSelector: { matchLabels: { app.kubernetes.io/part-of: spindle } } }]
      ports: [{ port: client }]
