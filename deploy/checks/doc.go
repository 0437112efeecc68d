// Package checks tests the files of deploy/ and docker-compose.yml with no Docker engine and no cluster.
// It is a module of its own to keep Kubernetes and the like out of the product's go.mod. Run deploy/check.
package checks
