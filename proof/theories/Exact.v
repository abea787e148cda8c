(** The checker's arithmetic and loops. No loop uses the stack. *)
From Coq Require Import Qreals.
From Rmdp Require Export Sums.

Declare Scope exact_scope.
Delimit Scope exact_scope with exact.
Bind Scope exact_scope with Q.
Arguments Qmult (_ _)%exact.
Arguments Qopp _%exact.
Arguments Qeq_bool (_ _)%exact.

Definition zero : Q := 0%Q.
Definition one : Q := 1%Q.
Definition half : Q := (1 # 2)%Q.

(** Fractions are not reduced, but a sum takes the least common denominator, so long sums stay short. *)
Definition add (x y : Q) : Q :=
  let d := Zpos (Qden x) in let e := Zpos (Qden y) in
  if (Qnum x =? 0)%Z then y else if (d =? e)%Z then Qmake (Qnum x + Qnum y) (Qden x) else
  let g := Z.gcd d e in let e' := (e / g)%Z in Qmake (Qnum x * e' + Qnum y * (d / g)) (Z.to_pos (d * e')).
Definition sub (x y : Q) : Q := add x (Qopp y).
Definition leq (x y : Q) : bool := Qle_bool x y.
Definition less (x y : Q) : bool := negb (Qle_bool y x).
Definition larger (x y : Q) : Q := if leq x y then y else x.
Definition abs (x : Q) : Q := if leq zero x then x else Qopp x.
Fixpoint power (x : Q) (p : nat) : Q := match p with O => one | S k => Qmult x (power x k) end.
Definition signed (up : bool) (x : Q) : Q := if up then x else Qopp x.
Definition in_order (up : bool) (x y : Q) : bool := if up then leq x y else leq y x.

Infix "+" := add : exact_scope.
Infix "-" := sub : exact_scope.
Infix "*" := Qmult : exact_scope.
Infix "^" := power : exact_scope.
Infix "<=?" := leq (at level 70) : exact_scope.
Infix "<?" := less (at level 70) : exact_scope.
Infix "=?" := Qeq_bool (at level 70) : exact_scope.

Fixpoint all (n : nat) (f : nat -> bool) : bool := match n with O => true | S k => if f k then all k f else false end.
Definition any (n : nat) (f : nat -> bool) : bool := negb (all n (fun j => negb (f j))).
Fixpoint fold {A B} (op : A -> B -> B) (n : nat) (f : nat -> A) (acc : B) : B :=
  match n with O => acc | S k => fold op k f (op (f k) acc) end.
Definition total (n : nat) (f : nat -> Q) : Q := fold (fun x acc => add acc x) n f zero.
Definition dot (n : nat) (x z : nat -> Q) : Q := total n (fun j => Qmult (x j) (z j)).
Definition greatest (n : nat) (f : nat -> Q) : Q := match n with O => zero | S k => fold larger k f (f k) end.

(** The extracted program keeps f's first n results in an array. *)
Definition memo {A} (n : nat) (f : nat -> A) : nat -> A := f.

Definition provided {A} (condition : bool) (x : A) : option A := if condition then Some x else None.
Definition present {A} (x : option A) : bool := match x with Some _ => true | None => false end.
Definition or_zero (x : option Q) : Q := match x with Some q => q | None => zero end.

(** What they mean. *)

Definition sign (up : bool) : R := if up then 1 else -1.

Lemma zero_R : Q2R zero = 0. Proof. unfold Q2R; simpl; lra. Qed.
Lemma one_R : Q2R one = 1. Proof. unfold Q2R; simpl; lra. Qed.

Lemma add_R x y : Q2R (add x y) = x + y.
Proof.
  rewrite <- Q2R_plus. apply Qeq_eqR. destruct x as [a d], y as [b e]. unfold add. cbn [Qnum Qden].
  destruct (Z.eqb_spec a 0) as [->|_]; [unfold Qeq; simpl; lia|].
  destruct (Z.eqb_spec (Zpos d) (Zpos e)) as [[= ->]|_]; [unfold Qeq; simpl; lia|].
  destruct (Z.gcd_divide_l (Zpos d) (Zpos e)) as [d' D], (Z.gcd_divide_r (Zpos d) (Zpos e)) as [e' E].
  pose proof (Z.gcd_nonneg (Zpos d) (Zpos e)). set (g := Z.gcd _ _) in *. clearbody g.
  replace (Zpos d / g)%Z with d' by (rewrite D, Z.div_mul; lia).
  replace (Zpos e / g)%Z with e' by (rewrite E, Z.div_mul; lia).
  unfold Qeq, Qplus. cbn [Qnum Qden]. rewrite Z2Pos.id, Pos2Z.inj_mul, D, E by nia. ring.
Qed.

Lemma sub_R x y : Q2R (sub x y) = x - y.
Proof. unfold sub. now rewrite add_R, Q2R_opp. Qed.

Lemma leq_R x y : leq x y = true <-> x <= y.
Proof. unfold leq. rewrite Qle_bool_iff. split; [apply Qle_Rle|apply Rle_Qle]. Qed.

Lemma less_R x y : less x y = true <-> x < y.
Proof. change (negb (leq y x) = true <-> x < y). rewrite negb_true_iff, <- not_true_iff_false, leq_R. lra. Qed.

Lemma equal_R x y : Qeq_bool x y = true <-> Q2R x = y.
Proof. rewrite Qeq_bool_iff. split; [apply Qeq_eqR|apply eqR_Qeq]. Qed.

Lemma apart x y : negb (Qeq_bool x y) = true -> Q2R x <> y.
Proof. intros H E. apply equal_R in E. now rewrite E in H. Qed.

Lemma in_order_R up x y : in_order up x y = true <-> ordered up x y.
Proof. destruct up; apply leq_R. Qed.

Lemma larger_R x y : Q2R (larger x y) = Rmax x y.
Proof. unfold larger, Rmax. destruct Rle_dec as [H|H]; rewrite <- leq_R in H; now destruct leq. Qed.

Lemma abs_R x : Q2R (abs x) = Rabs x.
Proof.
  unfold abs. destruct (leq zero x) eqn:H; [|apply not_true_iff_false in H]; rewrite leq_R, zero_R in H.
  - now rewrite Rabs_pos_eq.
  - rewrite Q2R_opp, Rabs_left; lra.
Qed.

Lemma power_R x p : Q2R (power x p) = x ^ p.
Proof. induction p; simpl; [apply one_R|now rewrite Q2R_mult, IHp]. Qed.

Lemma mult_R x y : Q2R (Qmult x y) = x * y.
Proof. apply Q2R_mult. Qed.

Lemma signed_R up x : Q2R (signed up x) = sign up * x.
Proof. destruct up; simpl; [|rewrite Q2R_opp]; lra. Qed.

Lemma total_R n f : Q2R (total n f) = Σ (j < n) f j.
Proof.
  unfold total. rewrite <- (Rplus_0_r (sum _ _)), <- zero_R. generalize zero.
  induction n; intros acc; simpl; [|rewrite IHn, add_R]; lra.
Qed.

Lemma dot_R n x z : Q2R (dot n x z) = Σ (j < n) x j * z j.
Proof. unfold dot. rewrite total_R. apply sum_ext. intros. apply Q2R_mult. Qed.

Lemma greatest_R n (f : nat -> Q) : ∀ (j < n), f j <= greatest n f.
Proof.
  assert (H : forall k (acc : Q), acc <= fold larger k f acc /\ ∀ (j < k), f j <= fold larger k f acc).
  { induction k; intros acc; simpl; [split; [lra|lia]|]. destruct (IHk (larger (f k) acc)) as [A B].
    rewrite larger_R in A. pose proof (Rmax_l (f k) acc). pose proof (Rmax_r (f k) acc).
    split; [lra|]. intros j J. destruct (Nat.eq_dec j k) as [->|]; [lra|apply B; lia]. }
  intros j J. destruct n; [lia|]. simpl. destruct (H n (f n)) as [A B]. destruct (Nat.eq_dec j n) as [->|]; [easy|apply B; lia].
Qed.

Lemma all_spec n f : all n f = true <-> ∀ (j < n), f j = true.
Proof.
  induction n; simpl; [split; [lia|easy]|]. destruct (f n) eqn:E.
  - rewrite IHn. split; auto. intros H j J. destruct (Nat.eq_dec j n) as [->|]; auto. apply H. lia.
  - split; [easy|]. intros H. rewrite H in E; auto.
Qed.

Lemma any_spec n f : any n f = true -> exists j, (j < n)%nat /\ f j = true.
Proof.
  unfold any. induction n; simpl; [easy|]. destruct (f n) eqn:E; simpl; [eauto|].
  intros H. destruct (IHn H) as (j & J & F). eauto.
Qed.

Lemma provided_spec {A} c (x y : A) : provided c x = Some y -> c = true /\ y = x.
Proof. destruct c; now intros [=]. Qed.

Global Hint Rewrite zero_R one_R add_R sub_R mult_R larger_R abs_R power_R signed_R dot_R total_R : real.
Global Opaque zero one add sub leq less larger abs power total dot greatest all any.

(** Turns the tests that are known to have passed into facts about real numbers. *)
Ltac facts := repeat match goal with
  | H : provided _ _ = Some _ |- _ => apply provided_spec in H; destruct H as [H ?]; subst
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : all _ _ = true |- _ => rewrite all_spec in H
  | H : leq _ _ = true |- _ => apply leq_R in H; autorewrite with real in H
  | H : less _ _ = true |- _ => apply less_R in H; autorewrite with real in H
  | H : Qeq_bool _ _ = true |- _ => apply equal_R in H; autorewrite with real in H
  | H : in_order _ _ _ = true |- _ => apply in_order_R in H; autorewrite with real in H
  | H : Nat.ltb _ _ = true |- _ => apply Nat.ltb_lt in H
  | H : Nat.leb _ _ = true |- _ => apply Nat.leb_le in H
  | H : Nat.eqb _ _ = true |- _ => apply Nat.eqb_eq in H
  end.

(** Uses, for the index in J, everything that is known of all indices. *)
Ltac at_index J := repeat match goal with H : forall j : nat, lt j _ -> _ |- _ => specialize (H _ J) end; facts.

Ltac real := autorewrite with real.
Ltac termwise := apply sum_ext; intros; real; try reflexivity.
