(** The checker's test of the model itself: sums, signs and the discount. *)
From Rmdp Require Export Exact.
Local Open Scope exact_scope.

Definition is_distribution (n : nat) (x : nat -> Q) : bool := all n (fun j => zero <=? x j) && (total n x =? one).

Definition set_ok (n : nat) (u : set) : bool :=
  match u with
  | Point b => is_distribution n b
  | Box lo hi => all n (fun j => (zero <=? lo j) && (lo j <=? hi j)) && (total n lo <=? one) && (one <=? total n hi)
  | Ball b w p radius => is_distribution n b && all n (fun j => zero <? w j) && Nat.ltb 0 p && (zero <? radius)
  | Scenarios b count cut => Nat.ltb 0 count && all count (fun i =>
      Nat.leb (cut i) (cut (S i)) && Nat.leb (cut (S i)) n && is_distribution (cut (S i) - cut i) (fun k => b (cut i + k)%nat))
  end.

Definition row_ok (m : model) (r : row) : bool :=
  all (width r) (fun j => Nat.ltb (next r j) (size m)) && set_ok (width r) (choices r).

Definition shares (p : nat) (radius : Q) (r : row) : bool :=
  match choices r with Point _ => true | Ball _ _ p' radius' => Nat.eqb p' p && (radius' =? radius) | _ => false end.

Definition state_ok (m : model) (st : state) : bool :=
  Nat.ltb 0 (actions st) && all (actions st) (fun a => row_ok m (action st a)) &&
  match shared st with
  | Some (p, radius) => Nat.ltb 0 p && (zero <? radius) && all (actions st) (fun a => shares p radius (action st a))
  | None => true
  end.

Definition unpaid (st : state) : bool :=
  all (actions st) (fun a => let r := action st a in all (width r) (fun j => payoff r j =? zero)).

Definition goal_ok (m : model) : bool :=
  (zero <=? discount m) &&
  match goal m with
  | Discounted => (discount m <? one) && all (size m) (fun s => negb (target (states m s)))
  | Reach => (discount m =? one) && all (size m) (fun s => unpaid (states m s) && negb (present (shared (states m s))))
  | Horizon _ => discount m <=? one
  | Total _ => (discount m =? one) && all (size m) (fun s => negb (target (states m s)) && negb (present (shared (states m s))))
  end.

Definition step_count (m : model) : nat := match goal m with Horizon n => n | _ => 1 end.

Definition policy_ok (m : model) : bool :=
  match policy m with
  | Some given => all (step_count m) (fun i => all (size m) (fun s => is_distribution (actions (states m s)) (given i s)))
  | None => true
  end.

Definition well_formed (m : model) : bool := all (size m) (fun s => state_ok m (states m s)) && goal_ok m && policy_ok m.
