(** Bounds on a total are sound. They give a vector w with w ≤ T w, strictly where w > 0, and so w/γ
    lies below the value at every discount γ near 1. These are Everett's conditions. *)
From Coq Require Import Qreals.
From Rmdp Require Export Limit TotalProof Value.

Lemma for_small_of (P : R -> Prop) (P' : Q -> Prop) : small P -> (forall x : Q, 0 < x -> P x -> P' x) -> for_small P'.
Proof. intros (e & E & A) H. exists e. split; [easy|]. intros x X. apply H; [easy|auto]. Qed.

(** Two things that hold for all small rational numbers hold of one: the inverse of a large whole number. *)
Lemma for_small_both P P' : for_small P -> for_small P' -> exists x, P x /\ P' x.
Proof.
  intros (e & E & A) (e' & E' & A'). destruct (archimed_cor1 _ (Rmin_pos _ _ E E')) as ([|n] & Less & N); [lia|].
  pose proof (Rmin_l e e'). pose proof (Rmin_r e e'). pose proof (Rinv_0_lt_compat _ (lt_0_INR _ N)).
  assert (X : Q2R (1 # Pos.of_succ_nat n) = / INR (S n)) by (rewrite INR_IZR_INZ; apply Rmult_1_l).
  exists (1 # Pos.of_succ_nat n)%Q. split; [apply A|apply A']; lra.
Qed.

Lemma ultimately_both m P P' : ultimately m P -> ultimately m P' -> exists v, P v /\ P' v.
Proof.
  assert (Near : forall η, for_small (fun δ => value_is (discounted m (1 - δ)%Q η) P) ->
    for_small (fun δ => value_is (discounted m (1 - δ)%Q η) P') -> exists v, P v /\ P' v).
  { intros η A B. destruct (for_small_both _ _ A B) as (δ & [[v V] K] & [_ K']). eauto. }
  unfold ultimately. cbv zeta. destruct (goal m) as [| | |[]]; eauto. intros A B. destruct (for_small_both _ _ A B) as (η & ? & ?). eauto.
Qed.

(** A limit is not past a bound: else two numbers between them would have the discounted values on the wrong sides of both. *)
Lemma limit_within m up s b y : limit_beyond m up s b -> is_limit m s y -> not_past up b y.
Proof.
  intros B Y. assert (Other : limit_beyond m (negb up) s y) by (destruct up; apply Y). apply NNPP. intros Past.
  assert (exists x x', not_past up (Finite x) b /\ Finite x <> b /\ not_past (negb up) (Finite x') y /\ Finite x' <> y /\ ~ ordered up x x')
    as (x & x' & X1 & X2 & X3 & X4 & Wrong).
  { assert (Differ : forall u v, u <> v -> Finite u <> Finite v) by congruence. destruct b as [b|p], y as [y|q].
    - exists ((2 * b + y) / 3), ((b + 2 * y) / 3). destruct up; simpl in *; repeat split; try apply Differ; lra.
    - exists (b - sign up), (b - 2 * sign up). destruct up, q; simpl in *; try easy; repeat split; try easy; try apply Differ; lra.
    - exists (y + 2 * sign up), (y + sign up). destruct up, p; simpl in *; try easy; repeat split; try easy; try apply Differ; lra.
    - exists (sign up), 0. destruct up, p, q; simpl in *; try tauto; repeat split; try easy; lra. }
  destruct (ultimately_both _ _ _ (B x X1 X2) (Other x' X3 X4)) as (v & V & V'). destruct up; simpl in *; lra.
Qed.

(** Numbers of at least c that grow by the factor k with each lower rank. *)
Lemma scales n (rank : nat -> nat) c k : 0 <= c -> 1 <= k -> exists d : nat -> R, (forall r, c <= d r) /\
  ∀ (i < n), forall r, (r < rank i)%nat -> k * d (rank i) <= d r.
Proof.
  intros C K. assert (exists top, ∀ (i < n), (rank i <= top)%nat) as [top Top].
  { induction n as [|n [top IH]]; [exists O; lia|]. exists (top + rank n)%nat. intros i I.
    destruct (Nat.eq_dec i n) as [->|]; [lia|]. specialize (IH i). lia. }
  exists (fun r => c * k ^ (top - r)). split; [intros r; pose proof (pow_R1_Rle k (top - r) K); nra|].
  intros i I r Less. specialize (Top i I). pose proof (Rle_pow k (S (top - rank i)) (top - r) K ltac:(lia)) as P. simpl in P. nra.
Qed.

Section Side.
  Context {m : model} (W : well_formed m = true) {until : bool} (G : goal m = Total until).
  Variables (c : certificate) (low : bool).

  Local Notation bound := (bounds (top c low)).
  Local Notation more := (for_total c low).
  Local Notation seen := (witnesses (top c low)).
  Local Notation has s := (present (bound s) = true).
  Local Notation mix := (mix low bound more).
  Local Notation margin θ s := (@margin m until low bound more s θ).
  Local Notation M := (Q2R (huge more)).

  Hypothesis Passes : ∀ (s < size m), has s -> total_ok m until low bound more s (seen s) = true.

  Lemma huge_large : 1 <= M.
  Proof. unfold huge. real. apply Rmax_l. Qed.

  Lemma discounted_ok (γ η : Q) : 0 <= γ < 1 -> well_formed (discounted m γ η) = true.
  Proof.
    intros Range. pose proof W as K. unfold well_formed, policy_ok, goal_ok, step_count in *. rewrite G in K. simpl.
    apply andb_prop in K as [K Policy]. apply andb_prop in K as [States Goal]. rewrite !andb_true_iff, leq_R, less_R, zero_R, one_R.
    repeat split; try easy. clear - Goal. apply all_spec. intros s Hs. facts. now at_index Hs.
  Qed.

  Section Vector.
    Variables (θ : R) (d : nat -> R).
    Hypothesis Keeps : ∀ (s < size m), has s -> forall pi x, @allowed m low s (seen s) pi x -> @keeps m until low bound more s θ pi x.
    Hypothesis Large : forall r, 0 <= d r /\ ∀ (j < size m), 2 * (M - mix θ j) <= d r.
    Hypothesis Grows : ∀ (i < size m), forall r, (r < ranks more i)%nat -> 2 * M * d (ranks more i) <= d r.

    Definition lift (j : nat) : R := if infinite more j then d (ranks more j) else 0.
    Definition w (j : nat) : R := mix θ j + lift j.

    Lemma lift_nonneg j : 0 <= lift j.
    Proof. unfold lift. destruct (infinite more j); [apply Large|lra]. Qed.

    (** A successor counts for no more than w gives it. One of a lower rank has twice what the growth asks, and the other half covers M. *)
    Lemma counts_below s j : (s < size m)%nat -> (j < size m)%nat -> has j ->
      let counts := counts bound more s in let l := first_bound low bound in
      counts l j + θ * (counts (second_bound low bound more) j - counts l j) + lift s * growth bound more s j <= w j.
    Proof.
      intros Hs J Has. pose proof (lift_nonneg s) as Own. pose proof (lift_nonneg j) as Next. pose proof (proj2 (Large (ranks more j)) j J) as Big.
      cbv zeta. unfold counts, growth, nearer, w, lift, TotalProof.mix in *. rewrite Has.
      destruct (infinite more j); simpl; [|real; lra]. destruct (infinite more s); simpl; [|lra].
      destruct (Nat.ltb_spec (ranks more j) (ranks more s)) as [Less|_]; [specialize (Grows s Hs _ Less); lra|].
      destruct (Nat.eqb_spec (ranks more j) (ranks more s)) as [->|_]; real; lra.
    Qed.

    Definition bonus (η : R) (s : nat) : R := if ends (states m s) then 0 else sign low * η.

    (** One discounted step from w/γ is an undiscounted step from w. States without a bound get no mass, whatever u is there. *)
    Lemma discounted_step_keeps (γ η : Q) u s : 0 < γ < 1 -> (s < size m)%nat -> has s ->
      (∀ (j < size m), has j -> w j <= γ * (sign low * u j)) ->
      ordered low (sign low * (w s + margin θ s + bonus η s)) (T (discounted m γ η) 0 u s).
    Proof.
      intros Range Hs Has U. destruct (bounded (size m) (fun j => γ * (sign low * u j))) as (k & K & Bounded).
      apply (T_bound (discounted_ok γ η ltac:(lra)) Nat.lt_0_1 Hs).
      apply (choose_weaken _ _ _ _ (total_ok_allows W G low bound more Hs _ (Passes s Hs Has))). intros pi _ Nature.
      apply (choose_weaken _ _ _ _ Nature). intros x _ Ok.
      pose proof (Keeps s Hs Has pi x Ok (lift s) k (lift_nonneg s) K ltac:(unfold lift; now intros ->)) as Sure.
      set (f r j := sign low * (payoff r j + γ * u (next r j)) + bonus η s).
      assert (E : sign low * expected (discounted m γ η) (states (discounted m γ η) s) u pi x = @mean m s pi x f).
      { unfold expected, mean, worth. rewrite <- sum_scale. apply sum_ext. intros a A. rewrite <- Rmult_assoc, (Rmult_comm (sign low)), Rmult_assoc.
        f_equal. rewrite <- sum_scale. apply sum_ext. intros j J. unfold f, bonus. simpl. rewrite Q2R_plus.
        destruct (ends _); [replace (Q2R 0) with 0 by (unfold Q2R; simpl; lra)|]; ring. }
      enough (@mean m s pi x (@ahead_of low bound more s θ (lift s) k) <= @mean m s pi x f + (k - bonus η s)) as Less.
      { rewrite <- E in Less. unfold w. destruct low; simpl in *; lra. }
      apply (mean_below _ _ _ _ _ (allowed_proper _ _ _ _ Ok)). intros a A j J. pose proof (next_exists W Hs a A j J) as N.
      unfold ahead_of, paid_mix, paid, bounded_at, f. real. specialize (Bounded _ N). specialize (U _ N). pose proof (counts_below s _ Hs N) as Counts.
      cbv beta zeta in *. destruct (present (bound (next _ j))) eqn:Next.
      - specialize (U eq_refl). specialize (Counts eq_refl). real. lra.
      - unfold counts, growth. rewrite Next. simpl. real. lra.
    Qed.

    (** What the strict conditions leave over, with what until adds, is above 0 wherever w is. *)
    Lemma slack η s : 0 < θ < 1 -> (if until then 0 < η < θ * θ else η = 0) ->
      0 < margin θ s + bonus η s \/ margin θ s + bonus η s = 0 /\ w s <= 0.
    Proof.
      intros Unit Small. unfold TotalProof.margin, strict. destruct (until && negb (ends (states m s))) eqn:Open.
      - left. unfold bonus. destruct until, (ends _); try easy. destruct low; simpl; lra.
      - replace (bonus η s) with 0 by (unfold bonus; destruct until, (ends _); subst; try easy; ring).
        destruct (_ || _) eqn:Strict; [left; nra|right]. rewrite !orb_false_iff, <- !(not_true_iff_false (less _ _)), !less_R, zero_R in Strict.
        unfold w, lift, TotalProof.mix. destruct Strict as [[-> First] Second]. split; [lra|nra].
    Qed.

    (** So for γ near 1, w/γ is kept by a discounted step, and bounds the discounted value. *)
    Lemma discounted_beyond (η : Q) s y : 0 < θ < 1 -> (if until then 0 < η < θ * θ else Q2R η = 0) ->
      (s < size m)%nat -> has s -> sign low * y < w s ->
      for_small (fun δ => value_is (discounted m (1 - δ)%Q η) (fun v => ordered low y (v s))).
    Proof.
      intros Unit Small Hs Has Y. set (left_over j := margin θ j + bonus η j).
      assert (Each : small (fun δ => ∀ (j < size m), w j <= (1 - δ) * (w j + left_over j))).
      { apply (small_all _ (fun j δ => w j <= (1 - δ) * (w j + left_over j))). intros j J.
        destruct (slack η j Unit Small) as [Pos|[Zero Neg]]; fold (left_over j) in *; [|apply small_always; intros; rewrite Zero; nra].
        apply (small_weaken _ _ (small_multiple (w j + left_over j) _ Pos)). intros. lra. }
      apply (for_small_of _ _ (small_and _ _ Each (small_and _ _ (small_multiple (- (sign low * y)) (w s - sign low * y) ltac:(lra)) (small_multiple 1 1 Rlt_0_1)))).
      intros δ Pos (Kept & Near & Less). set (γ := (1 - δ)%Q). assert (Gamma : Q2R γ = 1 - δ) by (unfold γ; rewrite Q2R_minus; unfold Q2R at 1; simpl; lra).
      rewrite <- Gamma in Kept. clearbody γ. pose proof (discounted_ok γ η ltac:(lra)) as W'. split; [exact (discounted_exists W' eq_refl)|]. intros v V.
      assert (Scaled : forall j z, ordered low (sign low * (w j / γ)) z <-> w j <= γ * (sign low * z)).
      { intros j z. assert (w j = γ * (w j / γ)) as E by (field; lra). set (q := w j / γ) in *. rewrite E. destruct low; simpl; split; nra. }
      enough (B : w s <= γ * (sign low * v s)) by (assert (sign low * y <= sign low * v s) by nra; destruct low; simpl in *; lra).
      apply Scaled, (discounted_bounds W' eq_refl low (fun j => has j) (fun j => sign low * (w j / γ)) v V); [|easy..].
      intros u U j J Hj. eapply ordered_trans; [|apply (discounted_step_keeps γ η u j); auto; [lra|intros; now apply Scaled, U]].
      apply Scaled. specialize (Kept j J). unfold left_over in Kept. destruct low; simpl in *; lra.
    Qed.
  End Vector.

  (** Take θ so small that w is past the given number if the bound is finite, and then the scales so large that it is if the bound is infinite. *)
  Lemma total_bounds : ∀ (s < size m), limit_beyond m low s (stated c low s).
  Proof.
    intros s Hs y Short Differs. unfold stated in *. destruct (bound s) as [b|] eqn:B; [|now destruct low].
    assert (Has : has s) by now rewrite B.
    assert (Near : small (fun θ => infinite more s = false -> sign low * y < mix θ s)).
    { destruct (infinite more s); [now apply small_always|]. assert (y <> b) by congruence.
      assert (Gap : 0 < first_bound low bound s - sign low * y) by (unfold first_bound; rewrite B; real; destruct low; simpl in *; lra).
      apply (small_weaken _ _ (small_multiple (first_bound low bound s - second_bound low bound more s) _ Gap)). unfold TotalProof.mix. intros. lra. }
    assert (Keeps : small (fun θ => ∀ (j < size m), has j -> forall pi x, @allowed m low j (seen j) pi x -> @keeps m until low bound more j θ pi x)).
    { apply (small_all _ (fun j θ => has j -> forall pi x, @allowed m low j (seen j) pi x -> @keeps m until low bound more j θ pi x)).
      intros j J. specialize (Passes j J). destruct (present (bound j)); [|now apply small_always].
      apply (small_weaken _ _ (total_ok_keeps W low bound more J _ (Passes eq_refl))). auto. }
    destruct (small_some _ (small_and _ _ Near (small_and _ _ Keeps (small_multiple 1 1 Rlt_0_1)))) as (θ & Pos & Past & Kept & Unit).
    destruct (bounded (size m) (mix θ)) as (k & K & Bounded). pose proof huge_large. pose proof (Rabs_pos (sign low * y)). pose proof (Rle_abs (sign low * y)).
    destruct (scales (size m) (ranks more) (2 * (M + k) + Rabs (sign low * y)) (2 * M)) as (d & Large & Grows); [lra..|].
    assert (Main : forall η : Q, (if until then 0 < η < θ * θ else Q2R η = 0) ->
      for_small (fun δ => value_is (discounted m (1 - δ)%Q η) (fun v => ordered low y (v s)))).
    { intros η Small. apply (discounted_beyond θ d Kept); auto; [|lra|].
      - intros r. specialize (Large r). split; [lra|]. intros j J. specialize (Bounded j J). lra.
      - unfold w, lift. specialize (Large (ranks more s)). specialize (Bounded s Hs). destruct (infinite more s); [|specialize (Past eq_refl)]; lra. }
    unfold ultimately. rewrite G. destruct until; [|apply Main; unfold Q2R; simpl; lra].
    apply (for_small_of _ _ (small_multiple 1 (θ * θ) ltac:(nra))). intros η E Less. apply Main. lra.
  Qed.
End Side.
