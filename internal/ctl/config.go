package ctl

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"cpsd/internal/buildings"
	"cpsd/internal/daemon/config"
)

type checkConfigCommand struct {
	File string `arg:"" optional:"" help:"The file to check: ${config} if none is named." default:"${config}"`
}

func (c *checkConfigCommand) Run(in *invocation) error {
	cfg, err := config.Load(c.File)
	if err != nil {
		return err
	}
	// An unreadable key file is only a warning: most users are not meant to read it.
	if _, err := cfg.Keys(); errors.Is(err, fs.ErrPermission) {
		in.printError(fmt.Errorf("the keys were not checked, since this user cannot read them (%w)", err))
	} else if err != nil {
		return err
	}
	if cfg.Position.Map != "" {
		if _, err := buildings.OpenMap(cfg.Position.Map); err != nil {
			return &config.Error{File: c.File, Key: "position.map", Err: err}
		}
	}
	_, err = io.WriteString(in.out, cfg.TOML())
	return err
}

type defaultConfigCommand struct{}

func (defaultConfigCommand) Run(in *invocation) error {
	_, err := io.WriteString(in.out, config.DefaultFile)
	return err
}
