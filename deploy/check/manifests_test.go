// Package check decodes the manifests strictly into the Kubernetes API types. It is a
// module of its own, so that users of the solver do not inherit those.
package check

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	autoscaling "k8s.io/api/autoscaling/v2"
	core "k8s.io/api/core/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	strict "sigs.k8s.io/json"
	"sigs.k8s.io/yaml"
)

func decode(t *testing.T, path string, objects ...any) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	documents := strings.Split(string(text), "\n---\n")
	if len(documents) != len(objects) {
		t.Fatalf("%s has %d documents, want %d", path, len(documents), len(objects))
	}
	for k, document := range documents {
		converted, err := yaml.YAMLToJSONStrict([]byte(document))
		if err != nil {
			t.Fatal(err)
		}
		if faults, err := strict.UnmarshalStrict(converted, objects[k]); err != nil || len(faults) > 0 {
			t.Fatalf("%s, document %d: %v %v", path, k+1, err, faults)
		}
	}
}

func wantType(t *testing.T, got meta.TypeMeta, version, kind string) {
	t.Helper()
	if got.APIVersion != version || got.Kind != kind {
		t.Errorf("got %v, want %s %s", got, version, kind)
	}
}

// checkServer has the real optimd parse the container's arguments.
func checkServer(t *testing.T, pod *core.PodSpec, container *core.Container) {
	t.Helper()
	command := exec.Command("go", append([]string{"run", "./cmd/optimd", "--version"}, container.Args...)...)
	command.Dir = "../.."
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, output)
	}
	if !*pod.SecurityContext.RunAsNonRoot || container.VolumeMounts[0].Name != pod.Volumes[0].Name {
		t.Error("the pod may run as root, or mounts a volume that it lacks")
	}
}

func TestSidecar(t *testing.T) {
	var pod core.Pod
	decode(t, "../sidecar.yaml", &pod)
	wantType(t, pod.TypeMeta, core.SchemeGroupVersion.String(), "Pod")
	checkServer(t, &pod.Spec, &pod.Spec.InitContainers[0])
}

func TestReplicas(t *testing.T) {
	var deployment apps.Deployment
	var service core.Service
	var scaler autoscaling.HorizontalPodAutoscaler
	decode(t, "../replicas.yaml", &deployment, &service, &scaler)
	wantType(t, deployment.TypeMeta, apps.SchemeGroupVersion.String(), "Deployment")
	wantType(t, service.TypeMeta, core.SchemeGroupVersion.String(), "Service")
	wantType(t, scaler.TypeMeta, autoscaling.SchemeGroupVersion.String(), "HorizontalPodAutoscaler")

	template := &deployment.Spec.Template
	container := &template.Spec.Containers[0]
	checkServer(t, &template.Spec, container)
	for _, selector := range []labels.Set{deployment.Spec.Selector.MatchLabels, service.Spec.Selector} {
		if !selector.AsSelector().Matches(labels.Set(template.Labels)) {
			t.Errorf("%v does not select the pods", selector)
		}
	}
	port := container.Ports[0]
	if service.Spec.ClusterIP != core.ClusterIPNone || service.Spec.Ports[0].TargetPort.StrVal != port.Name ||
		container.ReadinessProbe.GRPC.Port != port.ContainerPort || container.LivenessProbe.GRPC.Port != port.ContainerPort {
		t.Error("the service is not headless, or it or a probe misses the port")
	}
	if scaler.Spec.ScaleTargetRef.Name != deployment.Name || container.Resources.Requests.Cpu().IsZero() {
		t.Error("the autoscaler has no deployment, or no CPU request to measure against")
	}
}
