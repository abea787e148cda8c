(** Writes what the theorems assume to assumptions.out, which the build compares with axioms.txt. *)
From Rmdp Require Soundness.

Definition both := conj Soundness.checker_sound Soundness.total_sound.

Redirect "assumptions" Print Assumptions both.
