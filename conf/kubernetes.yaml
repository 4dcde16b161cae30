# A cluster of three nodes. It is checked against Kubernetes' schema, but has NEVER BEEN APPLIED to a cluster.
#
#   Build the image from conf/Containerfile, push it, and put its name below. Then set the store, and:
#   kubectl create secret generic sheaf \
#     --from-literal=SHEAF_ACCESS_KEY_ID=... --from-literal=SHEAF_ACCESS_KEY_SECRET=... \
#     --from-literal=SHEAF_STORE_ACCESS_KEY_ID=... --from-literal=SHEAF_STORE_SECRET_ACCESS_KEY=...
#   kubectl apply -f conf/kubernetes.yaml
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: sheaf
spec:
  replicas: 3
  serviceName: sheaf-nodes
  podManagementPolicy: Parallel
  # Time for a restarted node to take its share back before the next one goes.
  minReadySeconds: 15
  selector:
    matchLabels: {app.kubernetes.io/name: sheaf}
  template:
    metadata:
      labels: {app.kubernetes.io/name: sheaf}
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: sheaf}
      containers:
        - name: sheaf
          image: sheaf:1.0.0
          args: [serve, --cluster]
          envFrom:
            - secretRef: {name: sheaf}
          env:
            - {name: SHEAF_STORE_URL, value: "s3://my-bucket/sheaf"}
            - {name: SHEAF_STORE_REGION, value: us-east-1}
            - {name: SHEAF_STORE_CACHE_SIZE, value: 80GB}
            - {name: SHEAF_DATA, value: /data/sheaf}
            - {name: SHEAF_CLUSTER_PORT, value: "9401"}
            - name: SHEAF_CLUSTER_HOST
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          ports:
            - {name: api, containerPort: 9400}
            - {name: cluster, containerPort: 9401}
          resources:
            requests: {cpu: "2", memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          startupProbe:
            httpGet: {path: /-/healthy, port: api}
            periodSeconds: 2
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /-/healthy, port: api}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /-/ready, port: api}
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 2
          lifecycle:
            # The service goes on sending requests for a moment after the pod is told to stop.
            preStop:
              exec: {command: [sleep, "5"]}
          volumeMounts:
            - {name: cache, mountPath: /data}
  # Only a cache: a node may lose it, but restarts warm with it.
  volumeClaimTemplates:
    - metadata: {name: cache}
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 100Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: sheaf
spec:
  selector: {app.kubernetes.io/name: sheaf}
  ports:
    - {name: api, port: 9400, targetPort: api}
---
# A stateful set needs one. The nodes do not: they find each other through the store.
apiVersion: v1
kind: Service
metadata:
  name: sheaf-nodes
spec:
  clusterIP: None
  selector: {app.kubernetes.io/name: sheaf}
  ports:
    - {name: cluster, port: 9401, targetPort: cluster}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sheaf
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: sheaf}
