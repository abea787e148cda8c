(** A side that passes bounds the value, for each objective. *)
From Rmdp Require Export ReachProof LimitProof.

Section Side.
  Context {m : model} (W : well_formed m = true) (c : certificate) (low : bool) (H : side_ok m c low = true).

  Lemma passes : ∀ (k < levels m), ∀ (s < size m), bound_ok m c low k s = true.
  Proof. intros k K. unfold side_ok in H. facts. now at_index K. Qed.

  Lemma stated_passes b ok s w : if_stated b ok s = true -> bounds b s = Some w -> ok s w = true.
  Proof. unfold if_stated. now intros K E; rewrite E in K. Qed.

  (** Under a discount, bounds that pass hold: step_sound says that one step keeps them, and discounted_bounds that this is enough. *)
  Lemma discounted_side v : goal m = Discounted -> is_value m v -> respects m low (bounds (top c low)) v.
  Proof.
    intros G V s Hs w E. pose proof (passes 0) as K. unfold levels, bound_ok in K. rewrite G in K. set (b := bounds (top c low)) in *.
    replace w with (or_zero (b s)) by now rewrite E.
    apply (discounted_bounds W G low (fun j => b j = Some (or_zero (b j))) (fun j => or_zero (b j)) v V); [|easy|now rewrite E].
    intros u U j J Ej. apply (step_sound W (discounted_step G) J _ _ _ _ _ (stated_passes _ _ _ _ (K Nat.lt_0_1 j J) Ej)).
    intros k Hk wk Ek. specialize (U k Hk). fold b in Ek. rewrite Ek in U. auto.
  Qed.

  (** For reachability they hold of the least fixed point, by reach_lower and reach_upper, and that is the only value. *)
  Lemma reach_side v : goal m = Reach -> is_value m v -> respects m low (bounds (top c low)) v.
  Proof.
    intros G V. destruct (reach_exists W G) as (u & U & Fixed & Least).
    pose proof (passes 0) as K. unfold levels, bound_ok in K. rewrite G in K. specialize (K Nat.lt_0_1).
    intros s Hs. rewrite (value_unique W v u V U s Hs). revert s Hs.
    destruct low; [apply (reach_lower W G c u Fixed)|apply (reach_upper W G c u Fixed Least)]; intros s Hs w; apply stated_passes; auto.
  Qed.

  (** For a finite horizon the bounds of level k hold of the value with k steps to go: by induction on k, with step_sound. *)
  Lemma horizon_side n v : goal m = Horizon n -> is_value m v -> respects m low (bounds (top c low)) v.
  Proof.
    intros G V. pose proof passes as K. unfold levels, bound_ok in K. rewrite G in K.
    assert (All : forall k, (k <= n)%nat -> respects m low (bounds (level m c n low k)) (@to_go m n k)).
    { induction k; intros L s Hs w E; pose proof (stated_passes _ _ _ _ (K _ (le_n_S _ _ L) s Hs) E) as P;
        unfold horizon_ok, start in P; simpl; unfold F; destruct target; try (facts; exact P).
      apply (step_sound W (horizon_step n k G L) Hs _ _ _ _ _ P), IHk. lia. }
    intros s Hs. rewrite (proj1 (horizon_value W n v G) V s Hs).
    specialize (All n (le_n n) s Hs). unfold level in All. now rewrite Nat.eqb_refl in All.
  Qed.

  (** Every objective but a total, which has no real value. *)
  Lemma side_sound v : is_value m v -> respects m low (bounds (top c low)) v.
  Proof. destruct (goal m) eqn:G; eauto using discounted_side, reach_side, horizon_side. unfold is_value. now rewrite G. Qed.

  (** A total: every state with a bound passes [total_ok], which is all that LimitProof.v needs. *)
  Lemma total_side until : goal m = Total until -> ∀ (s < size m), limit_beyond m low s (stated c low s).
  Proof.
    intros G. pose proof (passes 0) as K. unfold levels, bound_ok in K. rewrite G in K. specialize (K Nat.lt_0_1).
    apply (total_bounds W G). intros s Hs P. specialize (K s Hs). unfold if_stated in K. now destruct (bounds (top c low) s).
  Qed.
End Side.
