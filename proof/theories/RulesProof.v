(** Each rule is sound. *)
From Rmdp Require Export Rules Sets Holder.

Lemma spending_R r x : Q2R (spending r x) = spent r (fun j => x j).
Proof. unfold spending, spent. destruct (choices r); real; auto. termwise. Qed.

(** An exhibited distribution lies in the set: by cases on the rule, whose tests are the set's definition. *)
Lemma exhibited_sound r u x : set_ok (width r) (choices r) = true -> exhibited r u = Some x -> member r (fun j => x j).
Proof.
  intros W H. pose proof (some_point_member r W) as C. unfold exhibited in H. unfold some_point in C.
  destruct u, (choices r) eqn:E; try discriminate; try (injection H as <-; exact C); facts.
  - split; [now apply is_distribution_sound|]. rewrite E. intros j J. now at_index J.
  - split; [now apply is_distribution_sound|]. now rewrite E, <- spending_R.
  - eapply scenario_member; eauto. now rewrite E.
Qed.

(** A row of a ball, alone or shared, is a ball with that norm or a point. *)
Lemma ball_facts r k radius x : set_ok (width r) (choices r) = true -> shares (S k) radius r = true -> member r x ->
  distribution (width r) (fun j => centre r j) /\ (∀ (j < width r), 0 <= weights r j) /\
  spent r x = Σ (j < width r) (weights r j * Rabs (x j - centre r j)) ^ S k.
Proof.
  unfold shares, member, centre, weights, spent. intros W Sh [_ X].
  destruct (choices r); try discriminate; simpl in W; facts; (split; [now apply is_distribution_sound|split]).
  - intros. real. lra.
  - symmetry. apply sum_zero. intros j J. rewrite X, Rminus_diag_eq, Rabs_R0 by easy. simpl. ring.
  - intros j J. at_index J. lra.
  - now subst.
Qed.

(** How far x·z can exceed the raised centre in one row, in terms of the budget that x spends and the norm of t. It is Young's
    inequality, term by term (holder_row), in a form that can be summed over the rows of a shared ball. *)
Lemma raised_sound r k (radius n : Q) t (z : nat -> Q) x :
  set_ok (width r) (choices r) = true -> shares (S k) radius r = true -> member r x ->
  0 < radius -> 0 <= n -> nonnegative r t = true ->
  (INR k + 1) * radius ^ k * ((Σ (j < width r) x j * z j) - raised r (S k) n t z)
  <= n * (spent r x + INR k * radius ^ S k * norm r (S k) t).
Proof.
  intros W Sh X D N T. destruct (ball_facts r k radius x W Sh X) as (B & Wt & ->).
  unfold raised, norm, memo, nonnegative in *. replace (S k - 1)%nat with k by lia. cbv zeta.
  set (f := fun j => sub (z j) _). pose proof (greatest_R (width r) f) as M. set (mu := greatest _ f) in *. clearbody mu. real.
  rewrite (sum_ext _ (fun j => Q2R (power (t j) (S k))) (fun j => t j ^ S k)) by (intros; now real).
  rewrite (sum_ext _ (fun j => centre r j * _) (fun j => centre r j * Rmax (z j) (mu - n * weights r j * t j ^ k))) by (intros; now real).
  apply (holder_row k radius n _ x (fun j => centre r j) (fun j => weights r j) (fun j => t j) (fun j => z j)); auto; [apply X|].
  intros j J. facts. at_index J. unfold f in M. autorewrite with real in M. auto.
Qed.

(** No x in a ball gains more than its rule says. In raised_sound x spends at most the budget and t has a norm of at most 1, which
    leaves radius·n (holder_total). *)
Lemma ball_rule_sound r b w p radius n t z g x : set_ok (width r) (choices r) = true -> choices r = Ball b w p radius ->
  ball_rule r p radius n t z = Some g -> member r x -> Σ (j < width r) x j * z j <= g.
Proof.
  intros W E H X. unfold ball_rule in H. pose proof W as W'. pose proof (proj2 X) as In. rewrite E in W', In. simpl in W'. facts.
  destruct p as [|k]; [lia|]. real.
  enough ((Σ (j < width r) x j * z j) - raised r (S k) n t z <= radius * n) by lra.
  apply (holder_total k radius n _ (spent r x) (norm r (S k) t)); auto. apply raised_sound; auto.
  unfold shares. now rewrite E, Nat.eqb_refl, Qeq_bool_refl.
Qed.

(** No x in a box gains more than its rule says, for any μ: x·z = μ + x·(z − μ), and each term is largest at one end of its interval. *)
Lemma box_rule_sound n (lo hi z : nat -> Q) mu x : distribution n x -> (∀ (j < n), lo j <= x j <= hi j) ->
  Σ (j < n) x j * z j <= box_rule n lo hi z mu.
Proof.
  intros X H. unfold box_rule. real.
  rewrite (sum_ext _ _ (fun j => x j * (mu + 1 * (z j - mu)))), (mean_affine X), Rmult_1_l by (intros; ring).
  apply Rplus_le_compat_l, sum_le. intros j J. specialize (H j J). cbv zeta.
  destruct (leq zero _) eqn:E; [|apply not_true_iff_false in E]; rewrite leq_R in E; autorewrite with real in *; nra.
Qed.

(** Every rule from above bounds x·z on the whole set. Points and scenarios are direct, and the rest are the two lemmas above. *)
Lemma ceiling_sound r u (z : nat -> Q) g x : set_ok (width r) (choices r) = true -> ceiling r u z = Some g -> member r x ->
  Σ (j < width r) x j * z j <= g.
Proof.
  intros W H X. unfold ceiling in H. pose proof X as [D In]. cbv zeta in H.
  destruct u, (choices r) as [b|lo hi|b w p' radius|b count cut] eqn:E; try discriminate.
  - injection H as <-. real. right. apply sum_ext. intros j J. now rewrite In.
  - injection H as <-. destruct In as (i & I & In). simpl in W. facts.
    eapply Rle_trans; [|apply (greatest_R _ _ i I)]. at_index I. cbv beta. real.
    rewrite (sum_ext _ _ (fun j => scenario b cut i j * z j)), scenario_sum by (auto; intros; now rewrite In).
    right. termwise.
  - rewrite <- E in W. destruct (Nat.eqb p' 1); [|discriminate]. eapply ball_rule_sound; eauto.
  - injection H as <-. now apply box_rule_sound.
  - rewrite <- E in W. eapply ball_rule_sound; eauto.
Qed.

(** No family of distributions in a shared ball gains more than its rule says: raised_sound is summed over the actions, and the budget
    enters once. *)
Lemma shared_rule_sound m s p radius n t (z : nat -> nat -> Q) g x : well_formed m = true -> (s < size m)%nat ->
  let st := states m s in shared st = Some (p, radius) -> shared_rule st p radius n t z = Some g -> may_pick st x ->
  Σ (a < actions st) Σ (j < width (action st a)) x a j * z a j <= g.
Proof.
  intros W Hs st E H [X Budget]. pose proof (state_is_ok W Hs) as K. fold st in K. unfold state_ok in K.
  rewrite E in K, Budget. unfold shared_rule in H. cbv zeta in H. facts. destruct p as [|k]; [lia|]. real.
  match goal with |- ?a <= ?b + ?c => enough (a - b <= c) by lra end.
  eapply (holder_total k radius n); eauto.
  rewrite <- sum_minus, <- !sum_scale, <- sum_plus, <- sum_scale. apply sum_le. intros a A.
  apply raised_sound; auto. now apply set_is_ok.
Qed.
