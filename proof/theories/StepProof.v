(** The check of a state is sound: if v respects the successors' bounds, T v respects the state's. *)
From Rmdp Require Export Step RulesProof Operator.

Definition respects (m : model) (low : bool) (b : nat -> option Q) (v : nat -> R) :=
  ∀ (j < size m), forall w : Q, b j = Some w -> ordered low w (v j).

Section Step.
  Context {m : model} (W : well_formed m = true) {i : nat} (I : (i < step_count m)%nat) {s : nat} (Hs : (s < size m)%nat).
  Variables (low : bool) (ahead : nat -> option Q) (claimed : Q) (seen : nat -> option witness).
  Local Notation st := (states m s).
  Local Notation rows := (actions (states m s)).
  Local Notation stated := (fun j => Q2R (or_zero (ahead j))).

  (** The choices of nature that matter for a row: the exhibited one, or else all. *)
  Definition picked (a : nat) : nat -> R :=
    match shown m s seen a with Some x => fun j => x j | None => some_point (action st a) end.
  Definition matters (a : nat) (x : nat -> R) := member (action st a) x /\ (nature_agrees m low = true -> x = picked a).

  (** Nature's share of a step. If it is on the bound's side it plays the exhibited distributions, which fit in a shared budget, with a
      free point in the other rows. Otherwise all its choices matter. *)
  Lemma nature_part : within_budget m s seen = true ->
    choose (nature_agrees m low) (may_pick st) (fun x => ∀ (a < rows), matters a (x a)).
  Proof.
    intros B. unfold matters. destruct (nature_agrees m low); simpl; [|intros x [X _]; split; [auto|easy]].
    assert (M : ∀ (a < rows), member (action st a) (picked a)).
    { intros a A. pose proof (set_is_ok W Hs a A). unfold picked, shown. destruct (seen a); [destruct exhibited eqn:E|];
        eauto using exhibited_sound, some_point_member. }
    exists picked. split; [split|]; auto. unfold within_budget in B. destruct (shared st) as [[p radius]|]; [|easy]. facts.
    eapply Rle_trans; [right|exact B]. apply sum_ext. intros a A. unfold picked.
    destruct shown; [now rewrite spending_R|]. real. now apply some_point_free, set_is_ok.
  Qed.

  (** A rule's number is at least x·z for every x that matters, and equal to it if x is exhibited. The first case is ceiling_sound. *)
  Lemma apply_rule_sound a w other (z : nat -> Q) g x : (a < rows)%nat -> seen a = Some w -> matters a x ->
    apply_rule m low (action st a) (if nature_agrees m low then main w else other) z = Some g ->
    let xz := Σ (j < width (action st a)) x j * z j in xz <= g /\ (nature_agrees m low = true -> xz = g).
  Proof.
    intros A E [X P] H. unfold apply_rule, memo in H. destruct (nature_agrees m low).
    - rewrite P by easy. unfold picked, shown. rewrite E. destruct exhibited; [|discriminate]. injection H as <-. real. split; auto with real.
    - split; [|easy]. eapply ceiling_sound; eauto using set_is_ok.
  Qed.

  Lemma gain_sum r (x : nat -> R) : Σ (j < width r) x j * gain m ahead r j = sign (nature_maximises m) * worth m r stated x.
  Proof. unfold worth, gain. rewrite <- sum_scale. termwise. ring. Qed.

  (** An action's number q is on the bound's side of the row's worth at the stated bounds. This is apply_rule_sound with the signs of
      the side and of nature undone. *)
  Lemma action_bound_sound a q x : (a < rows)%nat -> action_bound m low ahead s seen a = Some q -> matters a x ->
    covered ahead (action st a) = true /\ ordered low q (worth m (action st a) stated x).
  Proof.
    intros A H X. unfold action_bound in H. cbv zeta in H. destruct (seen a) as [w|] eqn:E; [|discriminate].
    destruct covered; [|discriminate]. destruct apply_rule as [g|] eqn:R; [|discriminate]. injection H as <-. split; [easy|].
    destruct (apply_rule_sound a w (main w) (gain m ahead (action st a)) g x A E X) as [Le Eq]; [now destruct nature_agrees|].
    rewrite gain_sum in *. real. unfold nature_agrees in Eq. destruct low, (nature_maximises m); simpl in *; try specialize (Eq eq_refl); lra.
  Qed.

  Lemma covered_next a j : (a < rows)%nat -> covered ahead (action st a) = true -> (j < width (action st a))%nat ->
    let k := next (action st a) j in (k < size m)%nat /\ ahead k = Some (or_zero (ahead k)).
  Proof. unfold covered. intros A C J. split; [now apply next_exists|]. facts. specialize (C j J). now destruct ahead. Qed.

  (** Values that respect the successors' bounds make a row worth no less (or no more) than the bounds do, since a mean is monotone. *)
  Lemma worth_respects a v x : (a < rows)%nat -> covered ahead (action st a) = true -> member (action st a) x ->
    respects m low ahead v -> ordered low (worth m (action st a) stated x) (worth m (action st a) v x).
  Proof.
    intros A C [X _] V. apply (mean_ordered X). intros j J. right. destruct (covered_next a j A C J) as [K E].
    specialize (V _ K _ E). pose proof (discount_range W). destruct low; simpl in *; nra.
  Qed.

  Definition only_seen (pi : nat -> R) := ∀ (a < rows), pi a = 0 \/ present (seen a) = true.

  Lemma exactly_drawn_sound (pi : nat -> Q) : exactly_drawn m s seen pi = true -> distribution rows (fun a => pi a) ->
    only_seen (fun a => pi a) /\ ∀ (a < rows), present (seen a) = true -> 0 < pi a.
  Proof.
    unfold exactly_drawn. intros H [P _]. facts.
    split; intros a A; specialize (H a A); specialize (P a A); apply eqb_prop in H; rewrite H, less_R, zero_R; lra.
  Qed.

  (** What the agent needs of numbers r for its actions, to be sure of y. *)
  Definition enough (r : nat -> R) (y : R) :=
    match policy m with
    | Some given => ordered low y (Σ (a < rows) given i s a * r a)
    | None => ∀ (a < rows), present (seen a) = true -> ordered low y (r a)
    end.

  Lemma agent_ok_enough (q : nat -> Q) : agent_ok m low i s claimed seen q = true -> enough (fun a => q a) claimed.
  Proof.
    unfold agent_ok, enough. intros H. destruct (policy m); facts; [easy|].
    intros a A P. specialize (H a A). rewrite P in H. now facts.
  Qed.

  (** The agent's share of a step. A given policy takes only witnessed actions. A free agent on the bound's side picks one witnessed
      action, and otherwise every action has a witness, so every randomised choice will do. *)
  Lemma agent_part q r y : agent_ok m low i s claimed seen q = true -> enough r y ->
    choose (agent_agrees m low) (may_draw m i s) (fun pi => only_seen pi /\ ordered low y (Σ (a < rows) pi a * r a)).
  Proof.
    unfold agent_ok, enough. intros H Y. destruct (policy m) as [given|] eqn:E; facts.
    - pose proof (given_may_be_drawn W Hs i given I E) as G. apply choose_all; [eauto|]. intros pi [_ P]. rewrite E in P. split.
      + intros a A. rewrite P by easy. now apply (exactly_drawn_sound _ H (proj1 G)).
      + erewrite sum_ext; [exact Y|]. intros a A. now rewrite P.
    - destruct (agent_agrees m low); simpl.
      + destruct (any_spec _ _ ltac:(eassumption)) as (a & A & P). exists (certain a). unfold may_draw. rewrite E, certain_mean by easy.
        split; [auto using certain_distribution|split; auto]. intros b _. unfold certain. destruct Nat.eq_dec; subst; auto.
      + assert (All : ∀ (a < rows), present (seen a) = true) by (intros a A; specialize (H a A); now destruct present).
        intros pi [P _]. split; [intros a A|apply (mean_bound P)]; auto.
  Qed.

  Local Notation q := (fun a => or_zero (action_bound m low ahead s seen a)).

  Lemma rows_ok_parts also : rows_ok m low ahead i s claimed seen also = true ->
    agent_ok m low i s claimed seen q = true /\ also q = true.
  Proof. unfold rows_ok, memo. cbv zeta. intros H. now facts. Qed.

  (** To bound T v by y, bound the worth of each witnessed row by some r that is enough for y. It joins agent_part and nature_part
      through T_bound. *)
  Lemma rows_bound also v r y : rows_ok m low ahead i s claimed seen also = true -> enough r y ->
    (∀ (a < rows), forall x, matters a x -> covered ahead (action st a) = true ->
       ordered low (q a) (worth m (action st a) stated x) -> ordered low (r a) (worth m (action st a) v x)) ->
    ordered low y (T m i v s).
  Proof.
    unfold rows_ok, memo. cbv zeta. intros H Y R. facts. apply (T_bound W I Hs).
    eapply choose_weaken; [eapply agent_part; eassumption|]. intros pi [P _] [Only B].
    eapply choose_weaken; [apply nature_part; assumption|]. intros x _ X. apply (ordered_trans _ _ _ _ B), (mean_ordered P).
    intros a A. destruct (Only a A) as [|Seen]; [now left|right]. specialize (H a A). specialize (R a A _ (X a A)). rewrite Seen in H.
    destruct action_bound as [qa|] eqn:E; [|discriminate]. destruct (action_bound_sound a qa _ A E (X a A)). auto.
  Qed.

  (** A step in a shared ball against nature. The agent plays the witnessed or given action probabilities, and shared_rule_sound bounds
      every reply to them at once. *)
  Lemma shared_ok_sound p radius v : shared st = Some (p, radius) -> nature_agrees m low = false ->
    shared_ok m low ahead i s claimed seen p radius = true -> respects m low ahead v -> ordered low claimed (T m i v s).
  Proof.
    unfold shared_ok, memo. cbv zeta. intros E N H V. destruct shared_rule as [g|] eqn:R; [|now rewrite andb_false_r in H].
    set (pi := probabilities m i s seen) in *. facts. assert (D : distribution rows (fun a => pi a)) by now apply is_distribution_sound.
    assert (Main : forall x, may_pick st x -> ordered low claimed (expected m st v (fun a => pi a) x)).
    { intros x X. apply (ordered_trans _ _ (expected m st stated (fun a => pi a) x)).
      - pose proof (shared_rule_sound m s _ _ _ _ _ _ x W Hs E R X) as G.
        rewrite (sum_ext _ _ (fun a => sign (nature_maximises m) * (pi a * worth m (action st a) stated (x a)))), sum_scale in G.
        + unfold nature_agrees in N. unfold expected. destruct low, (nature_maximises m); try discriminate; simpl in *; lra.
        + intros a A. rewrite (Rmult_comm (pi a)), <- Rmult_assoc, <- gain_sum, Rmult_comm, <- sum_scale. termwise. ring.
      - apply (mean_ordered D). intros a A. destruct (proj1 (exactly_drawn_sound pi ltac:(assumption) D) a A) as [|Seen]; [now left|right].
        apply worth_respects; auto; [|now apply X]. at_index A. rewrite Seen in *. simpl in *. now facts. }
    apply (T_bound W I Hs). fold (nature_agrees m low) (agent_agrees m low). rewrite N.
    unfold probabilities in pi. destruct (policy m) as [given|] eqn:P.
    - apply choose_all; [now apply agent_can_draw|]. intros pi' [_ Same] x X. rewrite P in Same.
      unfold expected. erewrite sum_ext; [exact (Main x X)|]. intros a A. now rewrite Same.
    - simpl in H. rewrite H. exists (fun a => Q2R (pi a)). unfold may_draw. rewrite P. auto.
  Qed.

  (** The result of this file: if v respects the successors' bounds, T v respects the state's. By shared_ok_sound, or by rows_bound
      with each action's own number. *)
  Lemma step_sound v : step_ok m low ahead i s claimed seen = true -> respects m low ahead v -> ordered low claimed (T m i v s).
  Proof.
    intros H V. assert (Rows : rows_ok m low ahead i s claimed seen (fun _ => true) = true -> ordered low claimed (T m i v s)).
    { intros K. apply (rows_bound _ v _ _ K (agent_ok_enough _ (proj1 (rows_ok_parts _ K)))).
      intros a A x [X _] C Q. now apply (ordered_trans _ _ _ _ Q), worth_respects. }
    unfold step_ok in H. destruct (shared st) as [[p radius]|] eqn:E; auto. destruct (nature_agrees m low) eqn:N; auto.
    eapply shared_ok_sound; eauto.
  Qed.
End Step.
