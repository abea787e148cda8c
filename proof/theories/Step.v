(** The check of one state's bound against the bounds of its successors. *)
From Rmdp Require Export Rules.
Local Open Scope exact_scope.

Section Step.
  Variables (m : model) (low : bool).            (* whether these are lower bounds *)
  Variables (ahead : nat -> option Q).           (* the successors' bounds *)
  Variables (step s : nat) (claimed : Q) (seen : nat -> option witness).

  Local Notation st := (states m s).
  Local Notation rows := (actions (states m s)).

  (** A player who pushes the value away from the bound needs to have only one choice shown. *)
  Definition nature_agrees : bool := Bool.eqb low (nature_maximises m).
  Definition agent_agrees : bool := Bool.eqb low (rewards m).

  Definition covered (r : row) : bool := all (width r) (fun j => present (ahead (next r j))).
  Definition gain (r : row) (j : nat) : Q :=
    signed (nature_maximises m) (payoff r j + discount m * or_zero (ahead (next r j))).

  Definition apply_rule (r : row) (u : rule) (z : nat -> Q) : option Q :=
    if nature_agrees then option_map (fun x => dot (width r) x z) (exhibited r u) else ceiling r u (memo (width r) z).

  (** The number q of an action, if it has a witness that passes. *)
  Definition action_bound (a : nat) : option Q :=
    let r := action st a in
    match seen a with
    | Some w => if covered r then option_map (signed (nature_maximises m)) (apply_rule r (main w) (gain r)) else None
    | None => None
    end.

  Definition shown (a : nat) : option (nat -> Q) :=
    match seen a with Some w => exhibited (action st a) (main w) | None => None end.

  Definition within_budget : bool :=
    match shared st with
    | Some (p, radius) =>
        total rows (fun a => match shown a with Some x => spending (action st a) x | None => zero end) <=? radius ^ p
    | None => true
    end.

  Definition exactly_drawn (pi : nat -> Q) : bool := all rows (fun a => Bool.eqb (present (seen a)) (zero <? pi a)).

  Definition agent_ok (q : nat -> Q) : bool :=
    match policy m with
    | Some given => exactly_drawn (given step s) && in_order low claimed (dot rows (given step s) q)
    | None => all rows (fun a => if present (seen a) then in_order low claimed (q a) else agent_agrees)
              && any rows (fun a => present (seen a))
    end.

  (** Row by row. [also] is a further test of the numbers q. *)
  Definition rows_ok (also : (nat -> Q) -> bool) : bool :=
    let results := memo rows action_bound in
    let q a := or_zero (results a) in
    all rows (fun a => implb (present (seen a)) (present (results a))) && within_budget && agent_ok q && also q.

  (** All rows of a shared ball at once. *)
  Definition shared_parts (a : nat) : option (Q * Q * (nat -> Q)) :=
    match option_map main (seen a) with Some (Shared p n t) => Some (p, n, t) | _ => None end.
  Definition shared_p a := match shared_parts a with Some (p, _, _) => p | None => zero end.
  Definition shared_n a := match shared_parts a with Some (_, n, _) => n | None => zero end.
  Definition shared_t a := match shared_parts a with Some (_, _, t) => t | None => fun _ => zero end.
  Definition probabilities : nat -> Q := match policy m with Some given => given step s | None => shared_p end.

  Definition shared_ok (p : nat) (radius : Q) : bool :=
    let pi := memo rows probabilities in
    let n := greatest rows shared_n in
    let z a := let r := action st a in memo (width r) (fun j => pi a * gain r j) in
    (present (policy m) || agent_agrees) && is_distribution rows pi && exactly_drawn pi &&
    all rows (fun a => negb (present (seen a)) || covered (action st a) && present (shared_parts a) && (shared_n a =? n)) &&
    match shared_rule st p radius n shared_t z with
    | Some g => in_order low claimed (signed (nature_maximises m) g)
    | None => false
    end.

  Definition step_ok : bool :=
    match shared st, nature_agrees with
    | Some (p, radius), false => shared_ok p radius
    | _, _ => rows_ok (fun _ => true)
    end.

  (** A lower bound on a probability must also make progress. B holds the states that are no nearer to a target. *)
  Variable rank : nat -> Q.

  Definition in_B (j : nat) : Q := if (or_zero (ahead j) =? claimed) && (rank s <=? rank j) then one else zero.

  (** Mass that is shown to leave B. *)
  Definition leak (a : nat) : Q :=
    let r := action st a in
    match seen a with
    | Some w => match apply_rule r (if nature_agrees then main w else escape w) (fun j => in_B (next r j)) with
                | Some g => larger zero (one - g)
                | None => zero
                end
    | None => zero
    end.

  Definition progress (q : nat -> Q) : bool :=
    match policy m with
    | Some given => (claimed <? dot rows (given step s) q) || any rows (fun a => present (seen a) && (zero <? leak a))
    | None => all rows (fun a => negb (present (seen a)) || (claimed <? q a) || (zero <? leak a))
    end.
End Step.
