package checks

import (
	"cmp"
	"slices"
	"testing"

	corev1 "k8s.io/api/core/v1"
)

// wantAccessToVolumes wants a container that is not root to read each secret that it mounts, and to write each claim.
// Volumes belong to root. An fsGroup opens them to the whole pod, whatever their modes.
func wantAccessToVolumes(t *testing.T, pod corev1.PodSpec, c corev1.Container) {
	t.Helper()
	if pod.SecurityContext != nil && pod.SecurityContext.FSGroup != nil {
		return
	}
	for _, volume := range pod.Volumes {
		if !slices.ContainsFunc(c.VolumeMounts, func(m corev1.VolumeMount) bool { return m.Name == volume.Name }) {
			continue
		}
		if volume.PersistentVolumeClaim != nil {
			t.Errorf("with no fsGroup, %s cannot write the volume %s", c.Name, volume.Name)
		}
		for _, mode := range fileModesOf(volume) {
			if mode&0o004 == 0 {
				t.Errorf("with no fsGroup, %s cannot read a file of mode %#o in the volume %s", c.Name, mode, volume.Name)
			}
		}
	}
}

func fileModesOf(volume corev1.Volume) (modes []int32) {
	add := func(defaultMode *int32, items []corev1.KeyToPath) {
		defaultMode = cmp.Or(defaultMode, new(corev1.SecretVolumeSourceDefaultMode))
		if len(items) == 0 {
			modes = append(modes, *defaultMode)
		}
		for _, item := range items {
			modes = append(modes, *cmp.Or(item.Mode, defaultMode))
		}
	}
	if volume.Secret != nil {
		add(volume.Secret.DefaultMode, volume.Secret.Items)
	}
	if volume.Projected != nil {
		for _, source := range volume.Projected.Sources {
			add(volume.Projected.DefaultMode, itemsOf(source))
		}
	}
	return modes
}
