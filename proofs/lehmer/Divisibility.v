(** Which terms divide which, and the rank of apparition (4.3.6, Theorem 8.4.3). *)

From Coq Require Import ZArith Znumtheory Lia Bool.
From Fermatcert.lehmer Require Import Sequences Identities.
Local Open Scope Z_scope.

(** w is the rank of apparition of m: the least positive k with m | U k. *)
Definition is_rank (R Q m w : Z) : Prop :=
  0 < w /\ (m | U R Q w) /\ forall k, 0 < k < w -> ~ (m | U R Q k).

(** Coprimality with a depends only on the class modulo a. *)
Lemma rel_prime_shift a b c : (a | c - b) -> rel_prime a b -> rel_prime a c.
Proof.
  intros [x Hx] H. destruct (rel_prime_bezout _ _ H) as [u v Huv].
  apply bezout_rel_prime, (Bezout_intro _ _ _ (u - v * x) v).
  replace c with (b + x * a) by lia. lia.
Qed.

Lemma rel_prime_1_r a : rel_prime a 1.
Proof. apply rel_prime_sym, rel_prime_1. Qed.

Lemma rel_prime_opp a b : rel_prime a b -> rel_prime a (- b).
Proof. now rewrite <- !Zgcd_1_rel_prime, Z.gcd_opp_r. Qed.

Section Divisibility.
Variables R Q : Z.
Local Notation U := (U R Q).
Local Notation V := (V R Q).

Lemma U_divides_multiple k j : 0 <= k -> 0 <= j -> (U k | U (j * k)).
Proof.
  intros Hk. destruct (Z.eq_dec k 0) as [->|Hk0]; [now rewrite Z.mul_0_r|].
  revert j. apply one_step_induction.
  - rewrite U_0. apply Z.divide_0_r.
  - intros j Hj IH. replace ((j + 1) * k) with (k - 1 + 1 + j * k) by ring.
    rewrite U_add_succ, Z.sub_add by nia. apply Z.divide_sub_r; auto with zarith.
Qed.

Lemma U_divides k n : 0 <= k -> 0 <= n -> (k | n) -> (U k | U n).
Proof.
  intros Hk Hn [j ->]. destruct (Z.eq_dec k 0) as [->|Hk0]; [now rewrite Z.mul_0_r|].
  apply U_divides_multiple; nia.
Qed.

Lemma divides_U_at_multiple m k n : 0 <= k -> 0 <= n -> (k | n) -> (m | U k) -> (m | U n).
Proof. intros Hk Hn Hkn Hm. eapply Z.divide_trans; [exact Hm | now apply U_divides]. Qed.

(** To first order in U k, the term at (j + 1) k is j + 1 times a power of U (k + 1).
    Even k keeps the parity of the indices fixed. *)
Lemma U_multiple_first_order k j : 0 < k -> Z.even k = true -> 0 <= j ->
  (U k ^ 2 | U ((j + 1) * k) - (j + 1) * U k * U (k + 1) ^ j) /\
  (U k | U ((j + 1) * k + 1) - U (k + 1) ^ (j + 1)).
Proof.
  intros Hk Heven. revert j. apply one_step_induction.
  - rewrite !Z.mul_1_l. split; exists 0; cbn [Z.add]; ring.
  - intros j Hj [[x Hx] [y Hy]]. apply Z.sub_move_r in Hx, Hy. split.
    + replace ((j + 1 + 1) * k) with (k - 1 + 1 + (j + 1) * k) by ring.
      assert (Hbefore : Q * U (k - 1) = R * U k - U (k + 1)).
      { replace (k + 1) with (k - 1 + 2) by ring.
        rewrite U_step, Z.sub_add, Z.even_sub, Heven by lia. cbn [Z.even eqb]. ring. }
      rewrite U_add_succ, Z.sub_add, Z.even_sub, Z.even_mul, Heven, orb_true_r by nia.
      cbn [Z.even eqb orb andb]. rewrite !Z.mul_1_l, Hbefore, Hx, Hy, Z.pow_add_r by lia.
      exists (y - x * (R * U k - U (k + 1)) - (j + 1) * R * U (k + 1) ^ j). ring.
    + replace ((j + 1 + 1) * k + 1) with (k + 1 + (j + 1) * k) by ring.
      rewrite U_add_succ, Heven, Hy, (Z.pow_add_r _ (j + 1)) by nia. cbn [orb].
      rewrite Z.even_mul, Heven, orb_true_r. cbn [andb].
      exists (y * U (k + 1) - R * Q * U ((j + 1) * k)). ring.
Qed.

(** A law of repetition. *)
Lemma product_divides_U a b k : 0 < k -> Z.even k = true -> 0 < b ->
  (a | U k) -> (b | U k) -> (a * b | U (b * k)).
Proof.
  intros Hk Heven Hb [s Hs] [t Ht].
  destruct (U_multiple_first_order k (b - 1)) as [[x Hx] _]; [lia | assumption | lia |].
  rewrite Z.sub_add, Z.pow_2_r in Hx. apply Z.sub_move_r in Hx.
  exists (x * s * t + s * U (k + 1) ^ (b - 1)). rewrite Hx. rewrite Ht at 1. rewrite Hs. ring.
Qed.

Lemma rank_below m n : 0 < n -> (m | U n) -> exists w, is_rank R Q m w.
Proof.
  assert (Hsearch : forall n, 0 <= n ->
    (exists w, is_rank R Q m w) \/ forall k, 0 < k <= n -> ~ (m | U k)).
  { apply one_step_induction; [right; lia|].
    intros b Hb [Hfound|Hnone]; [now left|].
    destruct (Zdivide_dec m (U (b + 1))) as [Hyes|Hno].
    - left. exists (b + 1). repeat split; [lia | assumption |]. intros k Hk. apply Hnone. lia.
    - right. intros k Hk. destruct (Z.eq_dec k (b + 1)) as [->|]; [assumption|]. apply Hnone. lia. }
  intros Hn Hm. destruct (Hsearch n) as [|Hnone]; [lia | assumption |].
  destruct (Hnone n); [lia | assumption].
Qed.

Hypothesis coprime : rel_prime R Q.

Lemma Q_coprime_U n : 0 <= n -> rel_prime Q (U (n + 1)).
Proof.
  revert n. apply one_step_induction.
  - rewrite U_1. apply rel_prime_1_r.
  - intros n Hn IH. replace (n + 1 + 1) with (n + 2) by ring. rewrite U_step by lia.
    apply rel_prime_shift with ((if Z.even n then 1 else R) * U (n + 1)).
    + exists (- U n). ring.
    + apply rel_prime_mult; [|assumption].
      destruct (Z.even n); [apply rel_prime_1_r | now apply rel_prime_sym].
Qed.

Lemma R_coprime_U n : 0 <= n -> rel_prime (if Z.even n then 1 else R) (U n).
Proof.
  revert n. apply two_step_induction.
  - apply rel_prime_1.
  - rewrite U_1. apply rel_prime_1_r.
  - intros n Hn IH _. rewrite U_step by lia. revert IH. parities; intros IH.
    + apply rel_prime_1.
    + apply rel_prime_shift with (- (Q * U n)).
      * exists (U (n + 1)). ring.
      * now apply rel_prime_opp, rel_prime_mult.
Qed.

Lemma neighbours_coprime n : 0 <= n -> rel_prime (U (n + 1)) (U n).
Proof.
  revert n. apply one_step_induction.
  - rewrite U_1. apply rel_prime_1.
  - intros n Hn IH. replace (n + 1 + 1) with (n + 2) by ring. rewrite U_step by lia.
    apply rel_prime_sym, rel_prime_shift with (- (Q * U n)).
    + exists (if Z.even n then 1 else R). ring.
    + apply rel_prime_opp, rel_prime_mult; [|assumption]. now apply rel_prime_sym, Q_coprime_U.
Qed.

Lemma gcd_U_V_divides_2 n : 0 <= n -> (Z.gcd (V n) (U n) | 2).
Proof.
  intros Hn. apply Gauss with (U (n + 1)).
  - rewrite Z.mul_comm, U_succ by lia.
    apply Z.divide_add_r; [apply Z.divide_mul_r, Z.gcd_divide_r | apply Z.gcd_divide_l].
  - apply rel_prime_div with (U n); [|apply Z.gcd_divide_r].
    now apply rel_prime_sym, neighbours_coprime.
Qed.

Lemma divides_U_at_difference m k n : 0 < k -> 0 <= n -> (m | U k) -> (m | U (k + n)) -> (m | U n).
Proof.
  intros Hk Hn Hmk Hsum. replace k with (k - 1 + 1) in Hsum by ring.
  rewrite U_add_succ, Z.sub_add in Hsum by lia.
  apply Gauss with ((if Z.even (k - 1) && Z.even n then R else 1) * Q * U (k - 1)).
  - apply Z.divide_opp_r. eapply Z.divide_add_cancel_r; [|exact Hsum]. auto with zarith.
  - apply rel_prime_div with (U k); [|assumption]. repeat apply rel_prime_mult.
    + generalize (rel_prime_sym _ _ (R_coprime_U k ltac:(lia))).
      parities; auto using rel_prime_1_r.
    + rewrite <- (Z.sub_add 1 k). apply rel_prime_sym, Q_coprime_U. lia.
    + rewrite <- (Z.sub_add 1 k) at 1. apply neighbours_coprime. lia.
Qed.

Lemma divides_U_iff_rank_divides m w n : is_rank R Q m w -> 0 <= n -> (m | U n) <-> (w | n).
Proof.
  intros (Hw & Hmw & Hleast) Hn. split.
  - intros Hmn. apply Z.mod_divide; [lia|].
    pose proof (Z.mod_pos_bound n w Hw) as Hrest. pose proof (Z.div_pos n w Hn Hw) as Hquotient.
    destruct (Z.eq_dec (n mod w) 0) as [|Hnonzero]; [assumption|].
    destruct (Hleast (n mod w)); [lia|].
    destruct (Z.eq_dec (n / w) 0) as [Hsmall|Hlarge].
    + now rewrite Z.mod_eq, Hsmall, Z.mul_0_r, Z.sub_0_r by lia.
    + apply divides_U_at_difference with (w * (n / w)); [nia | lia | |].
      * apply divides_U_at_multiple with w; auto with zarith.
      * now rewrite <- Z.div_mod by lia.
  - intros Hwn. apply divides_U_at_multiple with w; auto with zarith.
Qed.

Lemma rank_needs_coprime m w : is_rank R Q m w -> rel_prime m Q.
Proof.
  intros (Hw & Hmw & _). apply rel_prime_div with (U w); [|assumption].
  rewrite <- (Z.sub_add 1 w). apply rel_prime_sym, Q_coprime_U. lia.
Qed.

End Divisibility.
