(** The check of one state's bound on a total payoff. Every number of the upper side is negated, so that both read as the lower. *)
From Rmdp Require Export Step.
Local Open Scope exact_scope.

Section Total.
  Variables (m : model) (until low : bool) (bound : nat -> option Q) (more : totals).
  Variables (s : nat) (seen : nat -> option witness).

  Local Notation st := (states m s).
  Local Notation rows := (actions (states m s)).

  (** l, l′ and M. *)
  Definition first_bound (j : nat) : Q := signed low (or_zero (bound j)).
  Definition second_bound (j : nat) : Q := match seconds more with Some l => signed low (l j) | None => first_bound j end.
  Definition huge : Q := larger one (large more).

  (** What a successor j stands for: in a step of l or l′, in the growth of an infinite bound, and for having no bound. *)
  Definition nearer (j : nat) : bool := negb (infinite more s) || Nat.ltb (ranks more j) (ranks more s).
  Definition counts (l : nat -> Q) (j : nat) : Q :=
    if present (bound j) then if infinite more j && nearer j then huge else l j else zero.
  Definition growth (j : nat) : Q :=
    if present (bound j) && infinite more j then if nearer j then huge else if Nat.eqb (ranks more j) (ranks more s) then one else zero
    else zero.
  Definition bounded_at (j : nat) : Q := if present (bound j) then one else zero.

  Definition paid (l : nat -> Q) (r : row) (j : nat) : Q := signed low (payoff r j) + counts l (next r j).

  (** An estimate is a number that the mean of f over one step is sure to reach. It is told which of a witness's rules to use. *)
  Definition estimate := (witness -> rule) -> (row -> nat -> Q) -> option Q.

  Definition row_estimate (a : nat) : estimate := fun which f =>
    let r := action st a in
    match seen a with
    | Some w => if nature_agrees m low then option_map (fun x => dot (width r) x (f r)) (exhibited r (main w))
                else option_map Qopp (ceiling r (which w) (memo (width r) (fun j => Qopp (f r j))))
    | None => None
    end.

  Definition mixed_estimate (pi : nat -> Q) : estimate := fun which f =>
    let results := memo rows (fun a => row_estimate a which f) in
    provided (all rows (fun a => implb (present (seen a)) (present (results a)))) (dot rows pi (fun a => or_zero (results a))).

  Definition without_dual (w : witness) : rule := match main w with Dual _ _ => Dual zero (fun _ => zero) | u => u end.
  Definition reaches (y : Q) (q : option Q) : bool := match q with Some q => y <=? q | None => false end.

  Definition all_bounded : bool := all rows (fun a => let r := action st a in all (width r) (fun j => present (bound (next r j)))).

  (** A state of until absorbs with 0, and is checked as in a plain total. *)
  Definition strict : bool :=
    if until && negb (ends st) then negb low else infinite more s || (zero <? first_bound s) || (zero <? second_bound s).

  Definition tie_ok (e : estimate) (q : Q) : bool :=
    match (if present (seconds more) then e second (paid second_bound) else Some q) with
    | Some q' => (second_bound s <? q') || (second_bound s <=? q') && negb strict
    | None => false
    end.

  Definition estimate_ok (closed : bool) (e : estimate) : bool :=
    (closed || reaches one (e without_dual (fun r j => bounded_at (next r j)))) &&
    (negb (infinite more s) || reaches one (e escape (fun r j => growth (next r j)))) &&
    match e main (paid first_bound) with
    | Some q => (first_bound s <? q) || (first_bound s <=? q) && tie_ok e q
    | None => false
    end.

  Definition total_ok : bool :=
    let closed := all_bounded in
    match policy m with
    | Some given => exactly_drawn m s seen (given O s) && estimate_ok closed (mixed_estimate (given O s))
    | None => all rows (fun a => if present (seen a) then estimate_ok closed (row_estimate a) else agent_agrees m low)
              && any rows (fun a => present (seen a))
    end.
End Total.
