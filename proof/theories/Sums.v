(** Finite sums, means and extrema of real numbers. *)
From Coq Require Export Lra Lia Classical_Prop.
From Rmdp Require Export Model.

Lemma sum_ext n f g : (∀ (j < n), f j = g j) -> sum n f = sum n g.
Proof. induction n; simpl; intros H; [easy|]. rewrite IHn, H; auto. Qed.

Lemma sum_le n f g : (∀ (j < n), f j <= g j) -> sum n f <= sum n g.
Proof. induction n; simpl; intros H; [lra|]. apply Rplus_le_compat; auto. Qed.

Lemma sum_plus n f g : Σ (j < n) (f j + g j) = sum n f + sum n g.
Proof. induction n; simpl; lra. Qed.

Lemma sum_minus n f g : Σ (j < n) (f j - g j) = sum n f - sum n g.
Proof. induction n; simpl; lra. Qed.

Lemma sum_scale n c f : Σ (j < n) c * f j = c * sum n f.
Proof. induction n; simpl; [|rewrite IHn]; ring. Qed.

Lemma sum_zero n f : (∀ (j < n), f j = 0) -> sum n f = 0.
Proof. induction n; simpl; intros H; [easy|]. rewrite IHn, H; auto; lra. Qed.

Lemma sum_nonneg n f : (∀ (j < n), 0 <= f j) -> 0 <= sum n f.
Proof. intros H. rewrite <- (sum_zero n (fun _ => 0)) by easy. now apply sum_le. Qed.

Lemma sum_term n f i : (∀ (j < n), 0 <= f j) -> (i < n)%nat -> f i <= sum n f.
Proof.
  induction n; simpl; intros H L; [lia|].
  assert (0 <= f n) by auto. assert (0 <= sum n f) by (apply sum_nonneg; auto).
  destruct (Nat.eq_dec i n) as [->|]; [lra|]. assert (f i <= sum n f) by (apply IHn; auto; lia). lra.
Qed.

Lemma sum_split a b f : sum (a + b) f = sum a f + Σ (k < b) f (a + k)%nat.
Proof. induction b; [rewrite Nat.add_0_r|rewrite Nat.add_succ_r]; simpl; lra. Qed.

Lemma sum_window n from to f : (from <= to <= n)%nat -> (∀ (j < n), ~ (from <= j < to)%nat -> f j = 0) ->
  sum n f = Σ (k < to - from) f (from + k)%nat.
Proof.
  intros L H. replace n with (from + (to - from) + (n - to))%nat at 1 by lia.
  rewrite !sum_split, (sum_zero from), (sum_zero (n - to)); [lra|..]; intros; apply H; lia.
Qed.

(** The distribution that is certain of i. *)
Definition certain (i j : nat) : R := if Nat.eq_dec j i then 1 else 0.

Lemma certain_mean n i f : (i < n)%nat -> Σ (j < n) certain i j * f j = f i.
Proof.
  intros L. rewrite (sum_window n i (S i)); [|lia|].
  - replace (S i - i)%nat with 1%nat by lia. simpl. rewrite Nat.add_0_r. unfold certain. destruct Nat.eq_dec; [lra|easy].
  - intros. unfold certain. destruct Nat.eq_dec; [lia|lra].
Qed.

Lemma certain_distribution n i : (i < n)%nat -> distribution n (certain i).
Proof.
  split; [intros; unfold certain; destruct Nat.eq_dec; lra|].
  rewrite <- (certain_mean n i (fun _ => 1)) by easy. apply sum_ext. intros; ring.
Qed.

Lemma ordered_refl d a : ordered d a a.
Proof. destruct d; simpl; lra. Qed.

Lemma ordered_trans d a b c : ordered d a b -> ordered d b c -> ordered d a c.
Proof. destruct d; simpl; lra. Qed.

Section Mean.
  Context {n : nat} {x : nat -> R} (X : distribution n x).

  Lemma mean_affine c k f : Σ (j < n) x j * (c + k * f j) = c + k * (Σ (j < n) x j * f j).
  Proof.
    rewrite (sum_ext n _ (fun j => c * x j + k * (x j * f j))) by (intros; ring).
    rewrite sum_plus, !sum_scale. destruct X as [_ E]. change (sum n x = 1) in E. rewrite E. ring.
  Qed.

  Lemma mean_const c : Σ (j < n) x j * c = c.
  Proof. rewrite (sum_ext n _ (fun j => x j * (c + 0 * 0))), mean_affine by (intros; ring). ring. Qed.

  (** Only entries that have mass count. *)
  Lemma mean_ordered d f g : (∀ (j < n), x j = 0 \/ ordered d (f j) (g j)) ->
    ordered d (Σ (j < n) x j * f j) (Σ (j < n) x j * g j).
  Proof.
    intros H. destruct d; apply sum_le; intros j L; pose proof (proj1 X j L); destruct (H j L) as [->|]; simpl in *; nra.
  Qed.

  Lemma mean_bound d c f : (∀ (j < n), ordered d c (f j)) -> ordered d c (Σ (j < n) x j * f j).
  Proof. intros H. rewrite <- (mean_const c) at 1. apply mean_ordered; auto. Qed.

  Lemma mean_shift f g e : (∀ (j < n), f j <= g j + e) -> Σ (j < n) x j * f j <= (Σ (j < n) x j * g j) + e.
  Proof.
    intros H. replace (_ + e) with (e + 1 * (Σ (j < n) x j * g j)) by ring. rewrite <- mean_affine.
    apply (mean_ordered true). intros j L. right. specialize (H j L). simpl. lra.
  Qed.
End Mean.

Lemma argmax n (P : nat -> Prop) f i : (i < n)%nat -> P i ->
  exists s, (s < n)%nat /\ P s /\ ∀ (j < n), P j -> f j <= f s.
Proof.
  intros L Pi.
  assert (H : forall k, (k <= n)%nat -> exists s, (s < n)%nat /\ P s /\ ∀ (j < k), P j -> f j <= f s); [|now apply H].
  induction k; intros K; [exists i; repeat split; auto; lia|].
  destruct IHk as (s & Ls & Ps & M); [lia|].
  destruct (classic (P k /\ f s < f k)) as [[Pk G]|N]; [exists k|exists s]; repeat split; auto;
    intros j J Pj; destruct (Nat.eq_dec j k) as [->|]; try lra.
  - assert (f j <= f s) by (apply M; auto; lia). lra.
  - apply Rnot_lt_le. tauto.
  - apply M; auto; lia.
Qed.

(** P holds of all numbers above 0 that are small enough. *)
Definition small (P : R -> Prop) := exists e, 0 < e /\ forall k, 0 < k <= e -> P k.

Lemma small_weaken (P P' : R -> Prop) : small P -> (forall k, 0 < k -> P k -> P' k) -> small P'.
Proof. intros (e & E & A) H. exists e. split; [easy|]. intros k K. apply H; [easy|auto]. Qed.

Lemma small_and P P' : small P -> small P' -> small (fun k => P k /\ P' k).
Proof.
  intros (e & E & A) (e' & E' & A'). exists (Rmin e e'). split; [now apply Rmin_pos|].
  intros k K. pose proof (Rmin_l e e'). pose proof (Rmin_r e e'). split; [apply A|apply A']; lra.
Qed.

Lemma small_always (P : R -> Prop) : (forall k, 0 < k -> P k) -> small P.
Proof. intros H. exists 1. split; [lra|]. intros k K. now apply H. Qed.

Lemma small_all n (P : nat -> R -> Prop) : (∀ (j < n), small (P j)) -> small (fun k => ∀ (j < n), P j k).
Proof.
  induction n; intros H; [apply small_always; lia|].
  apply (small_weaken _ _ (small_and _ _ (IHn ltac:(auto)) (H n ltac:(auto)))). intros k _ [A B] j J.
  destruct (Nat.eq_dec j n) as [->|]; [easy|apply A; lia].
Qed.

Lemma small_multiple a b : 0 < b -> small (fun k => k * a < b).
Proof.
  intros B. pose proof (Rabs_pos a). pose proof (Rle_abs a). set (e := b / (Rabs a + 1)).
  assert (e * (Rabs a + 1) = b) by (unfold e; field; lra). exists e. split; [nra|]. intros k K. nra.
Qed.

Lemma small_some P : small P -> exists k, 0 < k /\ P k.
Proof. intros (e & E & A). exists e. split; [easy|]. apply A. lra. Qed.

Lemma small_enough n (P : nat -> R -> Prop) : (∀ (j < n), small (P j)) -> exists k, 0 < k /\ ∀ (j < n), P j k.
Proof. intros H. now apply small_some, small_all. Qed.

Lemma positive_margin n (P : nat -> Prop) f : (∀ (j < n), P j -> 0 < f j) -> exists e, 0 < e /\ ∀ (j < n), P j -> e <= f j.
Proof.
  intros H. apply (small_enough n (fun j e => P j -> e <= f j)). intros j J.
  destruct (classic (P j)); [exists (f j)|exists 1]; split; auto; try lra; tauto.
Qed.

Lemma abs_bound n f : ∀ (j < n), Rabs (f j) <= Σ (i < n) Rabs (f i).
Proof. intros j J. apply (sum_term n (fun i => Rabs (f i))); auto using Rabs_pos. Qed.

Lemma abs_between a c : Rabs a <= c -> - c <= a <= c.
Proof. unfold Rabs. destruct Rcase_abs; lra. Qed.

Lemma bounded n f : exists c, 0 <= c /\ ∀ (j < n), - c <= f j <= c.
Proof.
  exists (Σ (i < n) Rabs (f i)). split; [apply sum_nonneg; auto using Rabs_pos|]. intros. now apply abs_between, abs_bound.
Qed.
