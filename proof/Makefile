# Checks the proofs and builds _build/rmdp-checker. Use `make proof` in the folder above, which also installs Coq.

THEORIES = $(patsubst theories/%,_build/%,$(wildcard theories/*.v))
DRIVER = scan sha256 canonical json column witness find claim explain main

.DELETE_ON_ERROR:
.SECONDARY: $(THEORIES)

_build/rmdp-checker: _build/audited _build/Example.vo _build/Extract.vo $(DRIVER:%=driver/%.ml)
	cp driver/*.ml _build/
	cd _build && ocamlfind ocamlopt -package zarith -inline 100 -w -a -c proved.mli proved.ml
	cd _build && ocamlfind ocamlopt -package zarith -inline 100 -linkpkg proved.cmx $(DRIVER:%=%.ml) -o rmdp-checker

# Every line of Print Assumptions that is not indented must be its heading, or start with a name in axioms.txt.
_build/audited: _build/Audit.vo axioms.txt $(THEORIES)
	@grep -qx 'Axioms:' _build/assumptions.out
	@if sed -e '/^ /d' -e '/^$$/d' -e '/^Axioms:$$/d' -e 's/ :.*//' _build/assumptions.out | grep -vxFf axioms.txt; then \
		echo "The theorem rests on the above, which proof/axioms.txt does not allow." >&2; exit 1; fi
	@if grep -nwE 'Admitted|Axioms?|Parameters?|Conjecture' theories/*.v; then \
		echo "The development may assume nothing of its own." >&2; exit 1; fi
	touch $@

_build/%.vo: _build/%.v
	cd _build && coqc -q -noglob -Q . Rmdp $*.v

_build/%.v: theories/%.v
	@mkdir -p _build
	@cp $< $@

_build/depend: $(THEORIES)
	@coqdep -Q _build Rmdp $(THEORIES) > $@

-include _build/depend
