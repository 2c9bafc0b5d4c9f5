package loopback

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

// Connections is how many connections wrk keeps busy.
const Connections = 16

//go:embed wrk.lua
var wrkScript []byte

// Load posts the allowed requests in turn for a second, and returns how many
// were answered in each second. A single failure is an error.
func (s *Server) Load(ctx context.Context) (float64, error) {
	script := s.program + ".lua"
	if err := os.WriteFile(script, wrkScript, 0o600); err != nil {
		return 0, err
	}
	args := []string{"--threads", "1", "--connections", strconv.Itoa(Connections), "--duration", "1s", "--script", script, s.url(), "--"}
	for _, body := range s.bodies[:s.allowed] {
		args = append(args, string(body))
	}
	output, err := exec.CommandContext(ctx, "wrk", args...).CombinedOutput()
	if err != nil {
		return 0, fmt.Errorf("wrk: %w\n%s", err, output)
	}
	return throughput(string(output))
}

func throughput(output string) (float64, error) {
	var answered, failed, microseconds float64
	_, totals, _ := strings.Cut(output, "totals:")
	if _, err := fmt.Sscan(totals, &answered, &failed, &microseconds); err != nil || failed > 0 || answered == 0 {
		return 0, fmt.Errorf("wrk did not get an answer to every request:\n%s", output)
	}
	return answered / microseconds * 1e6, nil
}
