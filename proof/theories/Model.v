(** A model and its value. This file, Limit.v and Soundness.v are all that the theorems say.

    States, actions and successors are numbered from 0, as in the canonical text, and a vector is a
    function of its index. A model's numbers are rational (Q). What nature and the agent choose is real (R). *)
From Coq Require Export QArith Reals Bool.
Coercion Q2R : Q >-> R.
Global Open Scope R_scope.

Inductive set :=
| Point (b : nat -> Q)
| Box (lo hi : nat -> Q)
| Ball (b w : nat -> Q) (p : nat) (radius : Q)                (* w is 1 where there are no weights *)
| Scenarios (b : nat -> Q) (count : nat) (cut : nat -> nat).  (* the i-th is b from cut i up to cut (i+1) *)

Record row := { width : nat; next : nat -> nat; payoff : nat -> Q; choices : set }.
Record state := {
  actions : nat; action : nat -> row; shared : option (nat * Q);
  target : bool; ends : bool; final : Q }.        (* ends: it is a state of until *)
Inductive objective := Discounted | Reach | Horizon (steps : nat) | Total (until : bool).
Record model := {
  size : nat; states : nat -> state; discount : Q; goal : objective;
  rewards : bool;                                 (* the agent maximises *)
  helpful : bool;                                 (* nature is on the agent's side *)
  policy : option (nat -> nat -> nat -> Q) }.     (* if given: by step, state and action, a probability *)

Fixpoint sum (n : nat) (f : nat -> R) : R := match n with O => 0 | S k => sum k f + f k end.
Notation "'Σ' ( j < n ) e" := (sum n (fun j => e)) (at level 45, j name, e at level 45).
Notation "'∀' ( j < n ) , P" := (forall j : nat, lt j n -> P) (at level 200, j name, right associativity).

Definition distribution (n : nat) (x : nat -> R) := (∀ (j < n), 0 <= x j) /\ Σ (j < n) x j = 1.

(** Nature picks a distribution x a from the set of each action a. A shared ball also limits their total. *)
Definition scenario (b : nat -> Q) (cut : nat -> nat) (i j : nat) : Q :=
  if (cut i <=? j)%nat && (j <? cut (S i))%nat then b j else 0%Q.
Definition spent (r : row) (x : nat -> R) : R :=
  match choices r with Ball b w p _ => Σ (j < width r) (w j * Rabs (x j - b j)) ^ p | _ => 0 end.
Definition member (r : row) (x : nat -> R) := distribution (width r) x /\
  match choices r with
  | Point b => ∀ (j < width r), x j = b j
  | Box lo hi => ∀ (j < width r), lo j <= x j <= hi j
  | Ball _ _ p radius => spent r x <= radius ^ p
  | Scenarios b count cut => exists i, (i < count)%nat /\ ∀ (j < width r), x j = scenario b cut i j
  end.
Definition may_pick (st : state) (x : nat -> nat -> R) := (∀ (a < actions st), member (action st a) (x a)) /\
  match shared st with Some (p, radius) => Σ (a < actions st) spent (action st a) (x a) <= radius ^ p | None => True end.

(** The agent picks any action probabilities pi, or follows the given ones. *)
Definition may_draw (m : model) (step s : nat) (pi : nat -> R) := distribution (actions (states m s)) pi /\
  match policy m with Some given => ∀ (a < actions (states m s)), pi a = given step s a | None => True end.

Definition worth (m : model) (r : row) (v x : nat -> R) : R :=
  Σ (j < width r) x j * (payoff r j + discount m * v (next r j)).
Definition expected (m : model) (st : state) (v pi : nat -> R) (x : nat -> nat -> R) : R :=
  Σ (a < actions st) pi a * worth m (action st a) v (x a).

(** y is the supremum (if up) or the infimum of f over what is allowed. *)
Definition ordered (up : bool) (a b : R) := if up then a <= b else b <= a.
Definition optimum {A} (up : bool) (allowed : A -> Prop) (f : A -> R) (y : R) :=
  (forall a, allowed a -> ordered up (f a) y) /\
  (forall y', (forall a, allowed a -> ordered up (f a) y') -> ordered up y y').

(** y = (T v)(s), for the Bellman operator T: the agent's best randomised choice against nature's reply to it. *)
Definition nature_maximises (m : model) := Bool.eqb (rewards m) (helpful m).
Definition backup (m : model) (step : nat) (v : nat -> R) (s : nat) (y : R) := exists reply,
  (forall pi, may_draw m step s pi ->
     optimum (nature_maximises m) (may_pick (states m s)) (expected m (states m s) v pi) (reply pi)) /\
  optimum (rewards m) (may_draw m step s) reply y.

(** u is 1 on the targets and T v elsewhere. *)
Definition one_step (m : model) (step : nat) (v u : nat -> R) :=
  ∀ (s < size m), if target (states m s) then u s = 1 else backup m step v s (u s).

Definition is_value (m : model) (v : nat -> R) : Prop :=
  match goal m with
  | Discounted => one_step m 0 v v
  | Reach => let solves u := one_step m 0 u u /\ ∀ (s < size m), 0 <= u s in
             solves v /\ forall u, solves u -> ∀ (s < size m), v s <= u s
  | Horizon n => exists u : nat -> nat -> R,      (* u k is the value with k steps to go *)
             (∀ (s < size m), u O s = if target (states m s) then 1 else final (states m s)) /\
             (∀ (k < n), one_step m (n - S k) (u k) (u (S k))) /\ ∀ (s < size m), v s = u n s
  | Total _ => False                              (* it may be infinite, and Limit.v defines it *)
  end.
