package main

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"

	"github.com/wabridge/wabridge/cmd/wabridge/internal/inspector"
	"github.com/wabridge/wabridge/cmd/wabridge/internal/settings"
	"github.com/wabridge/wabridge/topics"
)

// devPage is the inspector on dev's admin listener.
type devPage struct {
	http.Handler
	refusals inspector.Refusals
	// tokenFile is empty if the page asks for no token.
	tokenFile string
}

// newDevPage puts a new token in the data folder, since dev's screen ends up in logs.
func newDevPage(s *settings.Settings, cluster topics.Cluster, flags accessFlags, dataDir string) (*devPage, error) {
	access, isNewToken, err := flags.access(s.AdminListen)
	if err != nil {
		return nil, err
	}
	page := &devPage{tokenFile: flags.tokenFile}
	if isNewToken {
		page.tokenFile = filepath.Join(dataDir, "inspector-token")
		_ = os.Remove(page.tokenFile) // an old file would keep its permissions
		if err := os.WriteFile(page.tokenFile, []byte(access.Token+"\n"), 0o600); err != nil {
			return nil, fmt.Errorf("save the page's token: %w", err)
		}
	}
	config := pageConfig(cluster, s.Layout(), access)
	config.Refusals = &page.refusals
	page.Handler = inspector.New(config)
	return page, nil
}

// whereabouts says how to open the page.
func (p *devPage) whereabouts(admin net.Addr) string {
	if p.tokenFile == "" {
		return pageURL(admin)
	}
	return fmt.Sprintf("%s  (its token is in %s)", pageURL(admin), p.tokenFile)
}
