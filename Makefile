# build  the three programs, in bin/
# demo   the main job on the examples in testdata/
# test   all tests; race runs them under the race detector
# proof  the proved checker, bin/rmdp-checker, with Coq; proof-test compares it with the Go checker and weakens its rules
# lint   go vet and golangci-lint
# fuzz   every fuzz target, for FUZZTIME each
# bench  the ratios of docs/performance.md; PEER and REFERENCE name what they are measured against
# dist   release archives with checksums, in dist/

FUZZTIME ?= 2m
REFERENCE ?= $(wildcard ../shared/reference)
RIVER = testdata/river.csv --discount 0.95 --radius 0.2

.PHONY: build demo test race test-tools proof proof-test lint fuzz bench dist

build:
	CGO_ENABLED=0 go build -o bin/ ./cmd/...

demo: build
	@sh tools/need z3
	bin/reduce rootsum testdata/sum.txt > bin/model.yaml
	bin/etr emit bin/model.yaml > bin/out.smt2
	$${RMDP_Z3:-z3} bin/out.smt2
	bin/rmdp solve $(RIVER) --exact
	bin/rmdp crosscheck $(RIVER)
	bin/reduce rootsum testdata/fifty.txt > bin/fifty.yaml
	bin/rmdp decide bin/fifty.yaml --z3

test-tools:
	@sh tools/need z3 cvc5 dot parallel python3

test: test-tools
	go test ./...

race: test-tools
	go test -race ./...

proof:
	@sh tools/need coqc ocamlfind ocamlopt gcc zarith
	$(MAKE) -C proof
	@mkdir -p bin
	cp proof/_build/rmdp-checker bin/

proof-test: proof
	go test -tags proof -count 1 -timeout 30m ./proof

lint:
	go vet ./...
	go tool -modfile=.ci/lint/go.mod golangci-lint run

fuzz:
	@for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test $$package -run '^$$' -fuzz "^$$target$$" -fuzztime $(FUZZTIME) || exit 1; \
		done; \
	done

bench: build
	@sh tools/need z3
	go run ./tools/bench -rmdp bin/rmdp -peer '$(PEER)' -reference '$(REFERENCE)'

dist:
	@sh tools/need zip
	sh tools/dist
