# Tools are pinned here rather than in go.mod, so that users of the library do not inherit them.
TOOLS := .tools
buf := github.com/bufbuild/buf/cmd/buf@v1.75.0
protoc-gen-go := google.golang.org/protobuf/cmd/protoc-gen-go@v1.36.12
protoc-gen-go-grpc := google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
golangci-lint := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
grpcurl := github.com/fullstorydev/grpcurl/cmd/grpcurl@v1.9.4
ALL_TOOLS := $(addprefix $(TOOLS)/,buf protoc-gen-go protoc-gen-go-grpc golangci-lint grpcurl)

VERSION ?= $(or $(shell git describe --tags 2>/dev/null),v0.1.0-dev)
PLATFORMS := linux-amd64 linux-arm64 darwin-amd64 darwin-arm64 windows-amd64 windows-arm64

.PHONY: build test tools generate lint release $(PLATFORMS)

build:
	CGO_ENABLED=0 go build -o bin/ ./cmd/...

test:
	go test ./...

tools: $(ALL_TOOLS)

# Optimising a tool takes longer than it saves. The standard library is compiled as in
# .ci/run, which shares it.
$(TOOLS)/%: Makefile
	CGO_ENABLED=0 GOBIN=$(abspath $(TOOLS)) go install -gcflags='all=-N -l -dwarf=false' -gcflags=std=-dwarf=false -ldflags=-s $($*)
	@touch $@

generate: tools
	$(TOOLS)/buf generate

lint: tools
	go vet ./...
	$(TOOLS)/golangci-lint run ./...
	$(TOOLS)/buf lint
	$(TOOLS)/buf format --diff --exit-code
	$(TOOLS)/buf breaking --against proto/promised.binpb

# One archive for each platform in dist/: static binaries, the protos, the manual and examples.
release: $(PLATFORMS)

$(PLATFORMS): name = optimd-$(VERSION)-$@
$(PLATFORMS):
	rm -rf dist/$(name) && mkdir -p dist/$(name)/examples dist/$(name)/proto
	CGO_ENABLED=0 GOOS=$(word 1,$(subst -, ,$@)) GOARCH=$(word 2,$(subst -, ,$@)) go build -trimpath \
		-ldflags '-s -w -X github.com/optimd/optimd/internal/version.release=$(VERSION)' -o dist/$(name)/ ./cmd/...
	cp -R README.md docs dist/$(name)/
	cp -R proto/optim dist/$(name)/proto/
	cp examples/*.* dist/$(name)/examples/
	tar -C dist -czf dist/$(name).tar.gz $(name)
	rm -rf dist/$(name)
