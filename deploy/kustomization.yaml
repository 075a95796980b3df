# kubectl apply -k deploy
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes/nats.yaml
  - kubernetes/workers.yaml
configMapGenerator:
  - name: spindle-nats
    files: [nats.conf]
images:
  # Where the image is pushed.
  - name: spindle-sim
    newName: spindle-sim
