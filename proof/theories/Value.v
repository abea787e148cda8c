(** The value exists and is unique, for each objective. *)
From Rmdp Require Export Operator.

(** Knaster and Tarski: a monotone map that keeps between lo and hi has a least fixed point above lo. *)
Lemma least_fixed_point n (G : (nat -> R) -> nat -> R) (lo hi : R) :
  (forall u v, (∀ (j < n), u j <= v j) -> ∀ (s < n), G u s <= G v s) ->
  lo <= hi -> (∀ (s < n), lo <= G (fun _ => lo) s) -> (∀ (s < n), G (fun _ => hi) s <= hi) ->
  exists v, (∀ (s < n), lo <= v s /\ v s = G v s) /\
            forall u, (∀ (s < n), lo <= u s /\ G u s <= u s) -> ∀ (s < n), v s <= u s.
Proof.
  intros M L Lo Hi. set (above u := ∀ (s < n), lo <= u s /\ G u s <= u s).
  set (v s := opt false above (fun u => u s)).
  assert (O : ∀ (s < n), optimum false above (fun u => u s) (v s)).
  { intros s Hs. apply (opt_spec _ _ _ lo); [exists (fun _ => hi); split; auto|]. intros u U. now apply U. }
  assert (Least : forall u, above u -> ∀ (s < n), v s <= u s) by (intros u U s Hs; now apply (proj1 (O s Hs))).
  assert (V : above v).
  { intros s Hs. split; apply (proj2 (O s Hs)); intros u U; [now apply U|].
    apply Rle_trans with (G u s); [apply M; auto|now apply U]. }
  assert (GV : above (G v)).
  { intros s Hs. split; [apply Rle_trans with (G (fun _ => lo) s); auto|]; apply M; auto; intros j J; now apply V. }
  exists v. split; [|exact Least]. intros s Hs. destruct (V s Hs). auto using Rle_antisym.
Qed.

Section Value.
  Context {m : model} (W : well_formed m = true).

  Lemma goal_is_ok : goal_ok m = true.
  Proof. unfold well_formed in W. now facts. Qed.

  Section Discounted.
    Hypothesis G : goal m = Discounted.

    Lemma discounted_step : (0 < step_count m)%nat.
    Proof. unfold step_count. rewrite G. lia. Qed.

    Lemma discounted_facts : 0 <= discount m < 1 /\ forall v, ∀ (s < size m), F m 0 v s = T m 0 v s.
    Proof.
      pose proof goal_is_ok as K. unfold goal_ok in K. rewrite G in K. facts. split; [lra|].
      intros v s Hs. at_index Hs. unfold F. now destruct target.
    Qed.

    Lemma discounted_value v : is_value m v <-> ∀ (s < size m), v s = T m 0 v s.
    Proof.
      unfold is_value. rewrite G, (one_step_F W discounted_step).
      split; intros H s Hs; rewrite (H s Hs), (proj2 discounted_facts); auto.
    Qed.

    Lemma discounted_exists : exists v, is_value m v.
    Proof.
      destruct discounted_facts as [D _]. pose proof discounted_step as I.
      set (b := Σ (s < size m) Rabs (T m 0 (fun _ => 0) s)). assert (0 <= b) by (apply sum_nonneg; auto using Rabs_pos).
      set (c := b / (1 - discount m)). assert (c * (1 - discount m) = b) by (unfold c; field; lra).
      assert (B : ∀ (s < size m), - b <= T m 0 (fun _ => 0) s <= b) by (intros; now apply abs_between, abs_bound).
      destruct (least_fixed_point (size m) (T m 0) (- c) c) as (v & V & _).
      - intros. now apply T_monotone.
      - nra.
      - intros s Hs. specialize (B s Hs). pose proof (T_shift W I Hs (fun _ => 0) (fun _ => - c) c ltac:(intros; lra)). lra.
      - intros s Hs. specialize (B s Hs). pose proof (T_shift W I Hs (fun _ => c) (fun _ => 0) c ltac:(intros; lra)). lra.
      - exists v. apply discounted_value. intros. now apply V.
    Qed.

    (** Bounds w on the states in P that one step keeps are bounds on the value: look at the largest error. *)
    Lemma discounted_bounds low (P : nat -> Prop) w v : is_value m v ->
      (forall u, (∀ (j < size m), P j -> ordered low (w j) (u j)) -> ∀ (s < size m), P s -> ordered low (w s) (T m 0 u s)) ->
      ∀ (s < size m), P s -> ordered low (w s) (v s).
    Proof.
      rewrite discounted_value. intros V H s0 Hs0 P0. destruct discounted_facts as [D _]. pose proof discounted_step as I.
      destruct (argmax _ P (fun j => sign low * (w j - v j)) s0 Hs0 P0) as (s & Hs & Ps & M).
      set (u j := v j + (w s - v s)).
      assert (K : ordered low (w s) (T m 0 u s)).
      { apply H; auto. intros j J Pj. specialize (M j J Pj). unfold u. destruct low; simpl in *; lra. }
      pose proof (T_shift W I Hs u v (w s - v s) ltac:(intros; unfold u; lra)) as Up.
      pose proof (T_shift W I Hs v u (v s - w s) ltac:(intros; unfold u; lra)) as Down.
      rewrite <- (V s Hs) in *. specialize (M s0 Hs0 P0). destruct low; simpl in *; nra.
    Qed.

    Lemma discounted_unique u v : is_value m u -> is_value m v -> ∀ (s < size m), u s <= v s.
    Proof.
      rewrite (discounted_value u). intros U V s Hs. apply (discounted_bounds true (fun _ => True) u v); auto.
      intros u' H j J _. rewrite (U j J). apply (T_monotone W discounted_step J). intros. now apply H.
    Qed.
  End Discounted.

  Section Reach.
    Hypothesis G : goal m = Reach.

    Lemma reach_step : (0 < step_count m)%nat.
    Proof. unfold step_count. rewrite G. lia. Qed.

    Lemma reach_worth s a v x : (s < size m)%nat -> (a < actions (states m s))%nat ->
      let r := action (states m s) a in worth m r v x = Σ (j < width r) x j * v (next r j).
    Proof.
      intros Hs A. apply sum_ext. intros j J. pose proof goal_is_ok as K. unfold goal_ok, unpaid in K. rewrite G in K.
      facts. at_index Hs. at_index A. cbv zeta in *. facts. at_index J.
      match goal with P : Q2R (payoff _ _) = 0, D : Q2R (discount m) = 1 |- _ => rewrite P, D end. ring.
    Qed.

    Lemma reach_constant d c : ∀ (s < size m), ordered d c (T m 0 (fun _ => c) s).
    Proof.
      intros s Hs. apply (T_bound W reach_step Hs), choose_all; [apply (agent_can_draw W Hs), reach_step|].
      intros pi [P _]. apply choose_all; [now apply nature_can_pick|]. intros x [X _]. apply (mean_bound P).
      intros a A. rewrite reach_worth, (mean_const (proj1 (X a A))) by easy. apply ordered_refl.
    Qed.

    Lemma reach_exists : exists v, is_value m v /\ (∀ (s < size m), 0 <= v s /\ v s = F m 0 v s) /\
      forall u, (∀ (s < size m), 0 <= u s /\ F m 0 u s <= u s) -> ∀ (s < size m), v s <= u s.
    Proof.
      destruct (least_fixed_point (size m) (F m 0) 0 1) as (v & V & Least); [apply (F_monotone W reach_step)|lra|..].
      - intros s Hs. unfold F. destruct target; [lra|now apply (reach_constant true)].
      - intros s Hs. unfold F. destruct target; [lra|now apply (reach_constant false)].
      - exists v. split; [|auto]. unfold is_value. rewrite G. split.
        + rewrite (one_step_F W reach_step). split; intros; now apply V.
        + intros u [U P]. rewrite (one_step_F W reach_step) in U. apply Least. intros s Hs. rewrite <- U by easy. auto with real.
    Qed.
  End Reach.

  Fixpoint to_go (n k : nat) : nat -> R :=
    match k with O => fun s => if target (states m s) then 1 else final (states m s) | S k' => F m (n - k) (to_go n k') end.

  Lemma horizon_step n k : goal m = Horizon n -> (k < n)%nat -> (n - S k < step_count m)%nat.
  Proof. unfold step_count. intros ->. lia. Qed.

  Lemma horizon_value n v : goal m = Horizon n -> is_value m v <-> ∀ (s < size m), v s = to_go n n s.
  Proof.
    intros G. unfold is_value. rewrite G. split.
    - intros (u & U0 & U & V). enough (E : forall k, (k <= n)%nat -> ∀ (s < size m), u k s = to_go n k s) by (intros; rewrite V; auto).
      induction k; intros K s Hs; [now apply U0|]. pose proof (horizon_step n k G K) as I.
      rewrite (proj1 (one_step_F W I _ _) (U k K) s Hs). simpl.
      apply Rle_antisym; apply (F_monotone W I); auto; intros j J; rewrite IHk by lia; apply Rle_refl.
    - exists (to_go n). repeat split; auto. intros k K. now apply (one_step_F W (horizon_step n k G K)).
  Qed.

  Lemma value_exists : (forall until, goal m <> Total until) -> exists v, is_value m v.
  Proof.
    intros Finite. destruct (goal m) as [| |n|until] eqn:G;
      [now apply discounted_exists|destruct (reach_exists G) as (v & V & _); eauto| |now destruct (Finite until)].
    exists (to_go n n). now apply (horizon_value n).
  Qed.

  Lemma value_unique u v : is_value m u -> is_value m v -> ∀ (s < size m), u s = v s.
  Proof.
    destruct (goal m) as [| |n|until] eqn:G.
    - auto using Rle_antisym, discounted_unique.
    - unfold is_value. rewrite G. intros [U LU] [V LV] s Hs. auto using Rle_antisym.
    - rewrite !(horizon_value n) by easy. intros U V s Hs. now rewrite U, V.
    - unfold is_value. now rewrite G.
  Qed.
End Value.
