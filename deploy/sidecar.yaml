# optimd beside an application, on a Unix socket that only this pod can see. As an init
# container that keeps running, it is ready before the application and outlives it.
apiVersion: v1
kind: Pod
metadata:
  name: with-optimd
spec:
  automountServiceAccountToken: false
  securityContext:
    runAsNonRoot: true
    fsGroup: 65532 # the group that may use the socket
    seccompProfile: {type: RuntimeDefault}
  restartPolicy: Never
  volumes:
    - name: socket
      emptyDir: {}
  initContainers:
    - name: optimd
      image: optimd:latest
      imagePullPolicy: IfNotPresent
      restartPolicy: Always
      args: [--listen=unix:///run/optimd/optimd.sock, --socket-mode=0660]
      volumeMounts:
        - {name: socket, mountPath: /run/optimd}
      startupProbe:
        exec:
          command: [/usr/local/bin/optctl, methods, --server=unix:///run/optimd/optimd.sock]
        periodSeconds: 1
        failureThreshold: 30
      resources:
        requests: {cpu: 500m, memory: 1Gi}
        limits: {memory: 1Gi}
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
  containers:
    - name: application # replace with your own
      image: optimd:latest
      imagePullPolicy: IfNotPresent
      command: [/usr/local/bin/optctl, solve, -e, "minimize x + y; x^2 + y^2 <= 1"]
      env:
        - {name: OPTIMD_SERVER, value: "unix:///run/optimd/optimd.sock"}
      volumeMounts:
        - {name: socket, mountPath: /run/optimd}
