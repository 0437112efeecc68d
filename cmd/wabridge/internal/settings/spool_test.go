package settings

import "testing"

func TestASpoolFolderWithWhatAShellWouldHaveRemovedIsRefused(t *testing.T) {
	for cause, dirs := range map[string][]string{
		"quote":        {`"/var/spool"`, `'/var/spool'`, `"/var/spool" # ours`, `\"/var/spool\"`, "“/var/spool”", `""`, `/var/spool"`},
		"~":            {"~", "~/spool", "~ops/spool"},
		"comment":      {"/var/spool # ours", "/var/spool\t#ours", "/var/spool# ours", "/var/spool#on the volume", "# /var/spool", "/var/spool ; ours"},
		"not expanded": {"${STATE_DIRECTORY}", "$HOME/spool", "/var/$(POD_NAME)", "/var/${pod}", `%APPDATA%\spool`, "%S/wabridge", "$dir/spool", "{{ dir }}"},
	} {
		for _, dir := range dirs {
			_, err := Load(environ("SPOOL_DIR="+dir), nil)
			wantOneFault(t, err, "WABRIDGE_SPOOL_DIR", cause)
		}
	}
}

func TestAnOddSpoolFolderIsKeptAsItIs(t *testing.T) {
	for _, dir := range []string{"spool", "/mnt/disk#2/spool", "/mnt/my disk/it's here", `C:\PROGRA~1\spool`, `\\host\D$\spool`, "./~spool", "/mnt/100%"} {
		wantEqual(t, mustLoad(t, "SPOOL_DIR="+dir).SpoolDir, dir)
	}
}
