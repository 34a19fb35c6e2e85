# Replicas behind a headless Service, which clients balance over themselves:
#   kubectl create secret generic optimd-tokens --from-file=tokens
#   optctl solve --server dns:///optimd:50051 --token-file tokens --plaintext-token *.mps
# The kubelet's gRPC probe does not speak TLS, so this relies on the cluster's network or
# mesh for encryption. With --tls-cert, use tcpSocket probes instead.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: optimd
spec:
  selector:
    matchLabels: {app: optimd}
  template:
    metadata:
      labels: {app: optimd}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - name: tokens
          secret: {secretName: optimd-tokens}
      containers:
        - name: optimd
          image: optimd:latest
          imagePullPolicy: IfNotPresent
          args:
            - --listen=:50051
            - --token-file=/etc/optimd/tokens
            - --metrics-listen=:9090
            - --drain-time=15s
            - --grace-period=30s
            - --max-connection-age=5m # so that clients find new replicas
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: metrics, containerPort: 9090}
          volumeMounts:
            - {name: tokens, mountPath: /etc/optimd, readOnly: true}
          readinessProbe:
            grpc: {port: 50051}
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            grpc: {port: 50051}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
---
apiVersion: v1
kind: Service
metadata:
  name: optimd
spec:
  clusterIP: None
  selector: {app: optimd}
  ports:
    - {name: grpc, port: 50051, targetPort: grpc}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: optimd
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: optimd}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 60}
