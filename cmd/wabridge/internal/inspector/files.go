package inspector

import (
	"cmp"
	"embed"
	"net/http"
	"path"
	"strings"
)

//go:embed page
var files embed.FS

func serveFile(w http.ResponseWriter, r *http.Request) {
	name := cmp.Or(strings.TrimPrefix(r.URL.Path, "/"), "index.html")
	content, err := files.ReadFile("page/" + name)
	if err != nil {
		refuse(w, problemf(http.StatusNotFound, "not_found", "there is no such file; the page is at /"))
		return
	}
	begin(w, http.StatusOK, contentTypeOf(name))
	_, _ = w.Write(content) // nobody is left to tell
}

// contentTypeOf does not ask the system, whose tables may be wrong: with nosniff, a browser would then run nothing.
func contentTypeOf(name string) string {
	switch path.Ext(name) {
	case ".js":
		return "text/javascript; charset=utf-8"
	case ".css":
		return "text/css; charset=utf-8"
	case ".svg":
		return "image/svg+xml"
	}
	return "text/html; charset=utf-8"
}
