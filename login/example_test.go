package login_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/login"
)

// tokenPath returns a path in a new folder, and a function that removes the folder.
func tokenPath() (string, func()) {
	dir, err := os.MkdirTemp("", "login")
	if err != nil {
		panic(err)
	}
	return filepath.Join(dir, "token.json"), func() { _ = os.RemoveAll(dir) }
}

// A person signs in once, and the program works from the token file after that.
// The fake server stands in for Bimplus, for the provider and for the person.
func Example() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	path, remove := tokenPath()
	defer remove()
	ctx, issuer, baseURL, open := context.Background(), srv.URL, srv.URL, srv.SignIn(srv.Owner().ID)

	config := login.Config{Issuer: issuer, ClientID: "my-service"}
	store := login.File(path)

	token, err := login.Browser(ctx, config, open)
	if err != nil {
		panic(err)
	}
	if err := store.Save(ctx, token); err != nil {
		panic(err)
	}

	source, err := login.NewSource(ctx, config, store)
	if err != nil {
		panic(err)
	}
	client, err := bimplus.NewClient("best-company", "", bimplus.WithBaseURL(baseURL), bimplus.WithTokenSource(source))
	if err != nil {
		panic(err)
	}
	me, err := client.CurrentUser(ctx)
	if err != nil {
		panic(err)
	}
	fmt.Println(me.Email)
	// Output: owner@example.com
}

func ExampleBrowser() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	open := srv.SignIn(srv.Owner().ID) // a real program prints the address, or starts a browser

	token, err := login.Browser(context.Background(), login.Config{Issuer: srv.URL, ClientID: "my-service"}, open)
	if err != nil {
		panic(err)
	}
	fmt.Println(token.Type(), token.ExpiresIn, token.Extra("client_id"))
	// Output: Bearer 300 my-service
}

// A refresh token from elsewhere can go into a store too.
func ExampleNewSource() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	path, remove := tokenPath()
	defer remove()
	ctx, config, store := context.Background(), login.Config{Issuer: srv.URL, ClientID: "my-service"}, login.File(path)

	_, err := login.NewSource(ctx, config, store)
	fmt.Println("sign-in needed:", errors.Is(err, login.ErrSignInNeeded))

	if err := store.Save(ctx, &oauth2.Token{RefreshToken: srv.RefreshToken(srv.Owner().ID)}); err != nil {
		panic(err)
	}
	source, err := login.NewSource(ctx, config, store)
	if err != nil {
		panic(err)
	}
	token, err := source.Token()
	fmt.Println("valid:", token.Valid(), err)
	// Output:
	// sign-in needed: true
	// valid: true <nil>
}

func ExampleRevoke() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	ctx, config := context.Background(), login.Config{Issuer: srv.URL, ClientID: "my-service"}
	token, err := login.Browser(ctx, config, srv.SignIn(srv.Owner().ID))
	if err != nil {
		panic(err)
	}

	if err := login.Revoke(ctx, config, token); err != nil {
		panic(err)
	}

	_, err = srv.Client(bimplus.WithTokenSource(oauth2.StaticTokenSource(token))).CurrentUser(ctx)
	fmt.Println("signed out:", errors.Is(err, bimplus.ErrUnauthorized))
	// Output: signed out: true
}
