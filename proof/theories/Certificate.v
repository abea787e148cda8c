(** What the checker is given. The theorems hold for any certificate, so only [bounds], [infinite] and [question] need be read rightly. *)
From Rmdp Require Export Model.

Inductive rule :=
| Centre
| Distribution (x : nat -> Q)
| Scenario (index : nat)
| EveryScenario
| L1
| Intervals                                (* the rule "box" *)
| Dual (n : Q) (t : nat -> Q)              (* the rules "lp" and "weighted" *)
| Shared (p n : Q) (t : nat -> Q).

Record witness := { main : rule; escape : rule; second : rule }.

(** Lower or upper bounds by state, and their witnesses by state and action. *)
Record side := { bounds : nat -> option Q; witnesses : nat -> nat -> option witness }.

(** What a side needs for a total. Where it claims an infinite value, [bounds] holds the base. *)
Record totals := { infinite : nat -> bool; ranks : nat -> nat; large : Q; seconds : option (nat -> Q) }.

(** The value of state s lies above (if up) or below the threshold; strictly, or perhaps on it. *)
Inductive answer := NoQuestion | Compares (s : nat) (up strictly : bool) (threshold : Q).

Record certificate := {
  question : answer;
  lower : side;
  upper : side;
  earlier : bool -> nat -> side;           (* with a horizon: the lower (true) or upper side for fewer steps *)
  rank : nat -> Q;                         (* with a target *)
  for_total : bool -> totals }.

Definition top (c : certificate) (low : bool) : side := if low then lower c else upper c.
