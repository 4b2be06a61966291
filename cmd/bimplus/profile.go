package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/safefile"
	"github.com/bimplus-go/bimplus/login"
)

const (
	profileFile    = "profile.json"
	tokenFile      = "token.json"
	profileVersion = 1
)

// A profile holds the settings that login saves beside the token. It is a stored format.
type profile struct {
	Version  int    `json:"version"`
	URL      string `json:"url"` // the only address that the token is sent to
	Issuer   string `json:"issuer"`
	ClientID string `json:"clientId"`
	Team     string `json:"team,omitempty"`
}

func configPath(name string) (string, error) {
	dir, err := os.UserConfigDir()
	if err != nil {
		return "", fmt.Errorf("there is no folder for settings: %w", err)
	}
	return filepath.Join(dir, "bimplus", name), nil
}

// loadProfile returns the zero profile if nobody has signed in.
func loadProfile() (profile, error) {
	path, err := configPath(profileFile)
	if err != nil {
		return profile{}, nil //nolint:nilerr // with no folder, nothing can have been saved
	}
	data, err := os.ReadFile(path) //nolint:gosec // our own file
	if errors.Is(err, fs.ErrNotExist) {
		return profile{}, nil
	}
	var p profile
	if err == nil && (json.Unmarshal(data, &p) != nil || p.Version != profileVersion || p.URL == "" || p.Issuer == "" || p.ClientID == "") {
		err = fmt.Errorf("%s is damaged, or is from a newer version of this program", path)
	}
	if err != nil {
		return profile{}, err
	}
	return p, nil
}

func (p profile) save() error {
	path, err := configPath(profileFile)
	if err != nil {
		return err
	}
	p.Version = profileVersion
	return safefile.Replace(path, safefile.Private, func(w io.Writer) error { return ui.WriteJSON(w, p) })
}

// config adds the client secret, which is never saved, from the environment.
func (p profile) config() login.Config {
	return login.Config{Issuer: p.Issuer, ClientID: p.ClientID, ClientSecret: getenv("BIMPLUS_CLIENT_SECRET")}
}
