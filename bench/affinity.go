package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
)

// onOneCore keeps this process, and those that it starts meanwhile, on one core
// while work runs. The cores of a virtual machine can differ twofold for
// seconds, which would otherwise count for or against PHP. It needs Linux's taskset.
func onOneCore(work func() error) error {
	if missing("taskset") != "" {
		return work()
	}
	const allowed = `Cpus_allowed_list:\s*`
	all := find("/proc/self/status", allowed+`(\S+)`)
	first := find("/proc/self/status", allowed+`(\d+)`)
	if err := keepTo(first); err != nil {
		return err
	}
	err := work()
	return errors.Join(err, keepTo(all))
}

func keepTo(cores string) error {
	output, err := exec.Command("taskset", "--all-tasks", "--pid", "--cpu-list", cores, strconv.Itoa(os.Getpid())).CombinedOutput()
	if err != nil {
		return fmt.Errorf("taskset: %w\n%s", err, output)
	}
	return nil
}
