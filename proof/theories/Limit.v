(** The value of a total payoff: the limit of the discounted values of Model.v, as the discount tends to 1.
    With until, each step before its states pays η more, and η then tends to 0. The value may be infinite. *)
From Rmdp Require Export Certificate.

(** The model at the discount γ, where each step pays η more unless it starts in a state of until. *)
Definition discounted (m : model) (γ η : Q) : model := {|
  size := size m; discount := γ; goal := Discounted; rewards := rewards m; helpful := helpful m; policy := policy m;
  states := fun s => let st := states m s in {|
    actions := actions st; shared := shared st; target := target st; ends := ends st; final := final st;
    action := fun a => let r := action st a in {|
      width := width r; next := next r; choices := choices r;
      payoff := fun j => (payoff r j + if ends st then 0 else η)%Q |} |} |}.

(** P holds of the discounted value for all γ near enough to 1; and with until, that is so for all small η. *)
Definition for_small (P : Q -> Prop) := exists e : R, 0 < e /\ forall x : Q, 0 < x <= e -> P x.
Definition value_is (m : model) (P : (nat -> R) -> Prop) := (exists v, is_value m v) /\ forall v, is_value m v -> P v.
Definition ultimately (m : model) (P : (nat -> R) -> Prop) :=
  let near_1 η := for_small (fun δ => value_is (discounted m (1 - δ)%Q η) P) in
  match goal m with Total true => for_small near_1 | _ => near_1 0%Q end.

Inductive extended := Finite (x : R) | Infinity (positive : bool).

(** x ≤ y if up, and else x ≥ y. *)
Definition not_past (up : bool) (x y : extended) : Prop :=
  match x, y with
  | Finite x, Finite y => ordered up x y
  | Finite _, Infinity positive => positive = up
  | Infinity positive, Finite _ => positive = negb up
  | Infinity first, Infinity second => first = negb up \/ second = up
  end.

(** The discounted values of state s have a limit inferior of at least y (if up), or a limit superior of at most y. *)
Definition limit_beyond (m : model) (up : bool) (s : nat) (y : extended) :=
  forall x, not_past up (Finite x) y -> Finite x <> y -> ultimately m (fun v => ordered up x (v s)).

(** They tend to y, which is then the value of state s. *)
Definition is_limit (m : model) (s : nat) (y : extended) := limit_beyond m true s y /\ limit_beyond m false s y.

(** The lower or upper bound that a certificate states. Without one it claims nothing. *)
Definition stated (c : certificate) (low : bool) (s : nat) : extended :=
  match bounds (top c low) s with
  | Some w => if infinite (for_total c low) s then Infinity low else Finite w
  | None => Infinity (negb low)
  end.

(** What a certificate claims of the value y of state s. *)
Definition total_claims (c : certificate) (s : nat) (y : extended) :=
  not_past true (stated c true s) y /\ not_past false (stated c false s) y /\
  forall up strictly (threshold : Q), question c = Compares s up strictly threshold ->
    not_past up (Finite threshold) y /\ (strictly = true -> y <> Finite threshold).
