package settings

import (
	"crypto/x509"
	"testing"
	"time"

	"github.com/wabridge/wabridge/cmd/internal/fixture"
)

func newCA(t *testing.T, end time.Time) fixture.Identity {
	t.Helper()
	template := fixture.AuthorityNamed("test CA")
	template.NotAfter = end
	return fixture.Identity{}.Issue(t, template)
}

// issue makes a certificate for a client, or for a server on 127.0.0.1, with name as its common name.
func issue(t *testing.T, ca fixture.Identity, name string, end time.Time) fixture.Identity {
	t.Helper()
	template := fixture.ServerNamed(name)
	template.NotAfter, template.ExtKeyUsage = end, append(template.ExtKeyUsage, x509.ExtKeyUsageClientAuth)
	return ca.Issue(t, template)
}
