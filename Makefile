VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
BUILD = -ldflags "-X main.version=$(VERSION)"
GOLANGCI_LINT ?= $(or $(shell command -v golangci-lint),go run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0)
END_TO_END = go test -count=1 -timeout 20m ./cmd/lab/e2e
ON_KAFKA = $(if $(TEST_KAFKA_BROKERS),,go run ./cmd/lab kafka --)
CLIENTS = $(CURDIR)/.cache/clients
HELM_VERSION ?= 4.2.0
KUBERNETES = $(CURDIR)/.cache/kubernetes-with-helm-$(HELM_VERSION)
# The tag gives franz-go mutexes that virtual time can wait for. Without it the simulation is skipped.
SIMULATION = -tags synctests ./cmd/lab/internal/simulation

.PHONY: help run build install test lint kafka test-kafka test-clients test-browser test-simulation test-memory test-faults test-api test-deploy test-image test-kubernetes test-documents bench dist

help: ## list these targets
	@awk -F':.*## ' '/^[a-z-]+:.*## /{printf "  %-16s %s\n", $$1, $$2}' Makefile

run: build ## run the bridge with an embedded broker
	@bin/wabridge dev $(ARGS)

build: ## build bin/wabridge
	go build $(BUILD) -o bin/wabridge ./cmd/wabridge

install: ## install wabridge into GOBIN
	go install $(BUILD) ./cmd/wabridge

# On Linux the race detector needs a C compiler, and Go turns cgo off where there is none.
RACE = $(if $(filter 1 darwin,$(shell go env CGO_ENABLED GOOS)),-race)

test: ## run the tests that need only Go
	$(if $(RACE),,@echo "No C compiler: testing without the race detector.")
	go test $(RACE) -timeout 20m ./...
	go test $(RACE) $(SIMULATION)

lint: ## run go vet and golangci-lint on every module
	go vet ./...
	$(GOLANGCI_LINT) run ./...
	cd deploy/checks && go vet ./... && $(GOLANGCI_LINT) run ./...
	cd cmd/lab/browser && go vet ./... && $(GOLANGCI_LINT) run ./...

kafka: ## run Apache Kafka on 127.0.0.1:9092 (needs Java 17 and Maven)
	go run ./cmd/lab kafka $(ARGS)

test-kafka: ## run the end-to-end tests on Apache Kafka, or on TEST_KAFKA_BROKERS
	$(ON_KAFKA) $(END_TO_END)

test-clients: ## consume from Node.js and Python, with types generated from the schemas
	cmd/lab/clients/install "$(CLIENTS)"
	TEST_CLIENTS="$(CLIENTS)" $(ON_KAFKA) $(END_TO_END) -run TestClients -v $(ARGS)

test-browser: ## test the inspector's page in a headless Chromium
	cd cmd/lab/browser && go test -count=1 -timeout 20m $(ARGS) .

test-simulation: ## run the bridge through 10,000 seeded faults in virtual time
	go test -count=1 -timeout 60m -v $(SIMULATION) -run TestSeeds -faults 10000 $(ARGS)

test-memory: ## flood the bridge, and check its peak memory (Linux)
	$(END_TO_END) -run TestMemory -memory -v $(ARGS)

test-faults: ## kill the bridge and three Kafka brokers under load, and look for losses
	go run ./cmd/lab faults $(ARGS)

test-api: ## compare the exported Go names with the last release's
	.ci/check-api

test-deploy: ## check the chart, manifests, compose file, alerts and dashboard
	deploy/check

test-image: ## build the images with buildah, and run their files as their user (Linux, root)
	cd deploy/checks && go test -count=1 -run Buildah -buildah $(ARGS) .

test-kubernetes: $(KUBERNETES)/bin/helm ## walk the manual on a real Kubernetes control plane (Linux, micromamba)
	cd deploy/checks && PATH="$(KUBERNETES)/bin:$$PATH" go test -count=1 -timeout 20m -parallel 3 -run Kubernetes -kubernetes $(ARGS) .

$(KUBERNETES)/bin/helm:
	@command -v micromamba >/dev/null || { echo "This needs micromamba: see https://mamba.readthedocs.io/" >&2; exit 1; }
	micromamba create --yes --quiet --prefix "$(KUBERNETES)" --channel conda-forge \
		etcd=3.4.16 kubernetes-server=1.34.3 kubernetes-client=1.34.3 kubernetes-helm=$(HELM_VERSION)

test-documents: ## check the AsyncAPI and OpenAPI documents with their own parsers
	schemas/check-documents

bench: ## measure CPU, latency and memory beside two reference servers
	go run ./cmd/lab bench $(ARGS)

dist: ## build release archives into dist/
	deploy/dist $(VERSION)
