package checks

import (
	"bufio"
	"errors"
	"io"
	"strings"
	"testing"

	monitoringv1 "github.com/prometheus-operator/prometheus-operator/pkg/apis/monitoring/v1"
	appsv1 "k8s.io/api/apps/v1"
	autoscalingv2 "k8s.io/api/autoscaling/v2"
	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/apimachinery/pkg/util/validation"
	"k8s.io/apimachinery/pkg/util/yaml"
)

type manifests []runtime.Object

// decode reads YAML into Kubernetes' own types. An unknown kind, an unknown field or a repeated one is an error.
func decode(t *testing.T, text string) manifests {
	t.Helper()
	scheme := runtime.NewScheme()
	builder := runtime.NewSchemeBuilder(appsv1.AddToScheme, autoscalingv2.AddToScheme, batchv1.AddToScheme,
		corev1.AddToScheme, networkingv1.AddToScheme, policyv1.AddToScheme, monitoringv1.AddToScheme)
	check(t, builder.AddToScheme(scheme))
	decoder := serializer.NewCodecFactory(scheme, serializer.EnableStrict).UniversalDeserializer()
	documents := yaml.NewYAMLReader(bufio.NewReader(strings.NewReader(text)))
	var all manifests
	for {
		document, err := documents.Read()
		if errors.Is(err, io.EOF) {
			return all
		}
		check(t, err)
		object, _, err := decoder.Decode(document, nil, nil)
		if err != nil {
			t.Fatalf("%v in:\n%s", err, document)
		}
		name := object.(metav1.Object).GetName()
		for _, fault := range validation.IsDNS1123Label(name) {
			t.Errorf("the name %q: %s", name, fault)
		}
		all = append(all, object)
	}
}

func every[T runtime.Object](m manifests) []T {
	var found []T
	for _, object := range m {
		if typed, ok := object.(T); ok {
			found = append(found, typed)
		}
	}
	return found
}

func only[T runtime.Object](t *testing.T, m manifests) T {
	t.Helper()
	found := every[T](m)
	if len(found) != 1 {
		t.Fatalf("want one %T, got %d", *new(T), len(found))
	}
	return found[0]
}

func selects(t *testing.T, selector *metav1.LabelSelector, set map[string]string) bool {
	t.Helper()
	parsed, err := metav1.LabelSelectorAsSelector(selector)
	check(t, err)
	return !parsed.Empty() && parsed.Matches(labels.Set(set))
}

func serviceSelects(t *testing.T, service *corev1.Service, set map[string]string) bool {
	t.Helper()
	return selects(t, &metav1.LabelSelector{MatchLabels: service.Spec.Selector}, set)
}
