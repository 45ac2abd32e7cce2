package e2e

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"fdlm/internal/text"
)

// startSSHD starts a server on loopback with keys of its own, and returns the arguments that log in to it.
func startSSHD(t *testing.T) (login []string) {
	needs(t, "/usr/sbin/sshd", "ssh", "ssh-keygen")
	needsRoot(t)
	dir, port := t.TempDir(), freePort(t)
	for _, key := range []string{"host", "user"} {
		run(t, dir, "ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
	}
	hostKey, err := os.ReadFile(filepath.Join(dir, "host.pub"))
	if err != nil || os.MkdirAll("/run/sshd", 0o755) != nil {
		t.Fatal("sshd cannot be set up:", err)
	}
	knownHosts := writeFile(t, dir, "known_hosts", fmt.Sprintf("[127.0.0.1]:%d %s", port, hostKey))
	settings := writeFile(t, dir, "sshd_config", fmt.Sprintf(
		"ListenAddress 127.0.0.1:%d\nHostKey %[2]s/host\nAuthorizedKeysFile %[2]s/user.pub\nPidFile none\nStrictModes no\nUsePAM no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nSetEnv HOME=%[2]s\n", port, dir))
	server := exec.Command("/usr/sbin/sshd", "-D", "-e", "-f", settings)
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = server.Process.Kill(); _ = server.Wait() })
	waitFor(t, "sshd", func() bool {
		connection, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
		return err == nil && connection.Close() == nil
	})
	return []string{"-F", "none", "-i", filepath.Join(dir, "user"), "-o", "UserKnownHostsFile=" + knownHosts, "-o", "BatchMode=yes", "-o", "IdentitiesOnly=yes", "-p", fmt.Sprint(port), "root@127.0.0.1"}
}

func TestARunSurvivesItsSSHConnection(t *testing.T) {
	t.Parallel()
	login := startSSHD(t)
	for _, terminalFlag := range []string{"-tt", "-T"} {
		dir := newValley(t, 30)
		t.Cleanup(func() { _ = exec.Command(binary, "stop", filepath.Join(dir, "run")).Run() })
		ssh := func(flag string, args ...string) *terminal {
			remote := text.Command("cd", dir) + " && " + text.Command(append([]string{binary}, args...)...)
			return inTerminal(t, exec.CommandContext(t.Context(), "ssh", slices.Concat([]string{flag}, login, []string{remote})...), 100, 30)
		}
		first := ssh(terminalFlag, valleyFlags...)
		awaitCalls(t, dir, 30)
		_ = first.cmd.Process.Kill()
		<-first.exited

		second := ssh("-tt", "attach", "run")
		second.await("RUNNING", "29/150", "run #30")
		second.press(keyHome, "PAST iter 0/")
		second.press(keyEnd+"m", " CD  ")
		setGate(t, dir, noGate)
		second.await("FINISHED: budget", "150/150")
		if second.press("q", "150 of 150"); second.finish() != 0 || len(calls(dir)) != 150 {
			t.Errorf("%s: %d calls", terminalFlag, len(calls(dir)))
		}
		journal, _ := os.ReadFile(filepath.Join(dir, "run", "journal.jsonl"))
		assertContains(t, string(journal), "switch-differences")
	}
}
