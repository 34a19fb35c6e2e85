version: v2
clean: true
plugins:
  - local: .tools/protoc-gen-go
    out: gen
    opt: paths=source_relative
  - local: .tools/protoc-gen-go-grpc
    out: gen
    opt: paths=source_relative
