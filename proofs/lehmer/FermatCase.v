(** The case (R, Q) = (7, 1) modulo Fermat numbers: the paper's test, and its appendix. *)

From Coq Require Import ZArith Znumtheory Zpow_facts Lia Bool.
From Fermatcert Require Import Definitions Congruence Legendre Fermat.
From Fermatcert.lehmer Require Import Sequences Identities Divisibility Primes Primality.
Local Open Scope Z_scope.

Lemma V_at_power_of_2 R Q k : Q = 1 \/ Q = -1 -> V R Q (2 ^ (Z.of_nat k + 1)) = llt (R - 2 * Q) k.
Proof.
  intros HQ. induction k as [|k IH]; [apply V_2|].
  rewrite Nat2Z.inj_succ, Z.add_succ_l, Z.pow_succ_r, V_double, IH by lia.
  rewrite Z.even_pow, Z.add_1_r, Z.pow_succ_r, Z.pow_mul_r by lia.
  replace (Q ^ 2) with 1 by lia. rewrite Z.pow_1_l by lia. cbn [llt Z.even]. ring.
Qed.

Lemma parameters_of_seed_5 R Q :
  V R Q 2 = 5 /\ V R Q 4 = 23 <-> (R = 7 /\ Q = 1) \/ (R = 3 /\ Q = -1).
Proof.
  split.
  - change 4 with (2 * 2). rewrite V_double, V_2 by lia. cbn [Z.even].
    intros [H2 H4]. rewrite H2 in H4. assert (Q = 1 \/ Q = -1) by nia. lia.
  - now intros [[-> ->] | [-> ->]].
Qed.

Local Notation U := (U 7 1).
Local Notation V := (V 7 1).

Lemma V_is_S k : V (2 ^ (Z.of_nat k + 1)) = llt 5 k.
Proof. apply (V_at_power_of_2 7 1). now left. Qed.

Lemma coprime_7_1 : rel_prime 7 1.
Proof. apply rel_prime_1_r. Qed.

(** 42 is 2 Q R D. *)
Lemma S_coprime_42 k : rel_prime 42 (llt 5 k).
Proof.
  assert (llt 5 k == 5 [mod 42] \/ llt 5 k == 23 [mod 42]) as [H|H].
  { induction k as [|k [IH|IH]]; [now left | |]; right; cbn [llt]; rewrite IH;
      now apply congruent_mod. }
  all: apply (rel_prime_shift _ _ _ H); now apply Zgcd_1_rel_prime.
Qed.

Lemma V_coprime_U_at_power_of_2 k :
  Z.gcd (V (2 ^ (Z.of_nat k + 1))) (U (2 ^ (Z.of_nat k + 1))) = 1.
Proof.
  apply Z.divide_1_r_nonneg; [apply Z.gcd_nonneg|]. apply (S_coprime_42 k).
  - apply (Z.divide_mul_r _ 21 2), gcd_U_V_divides_2; [apply coprime_7_1 | lia].
  - rewrite <- V_is_S. apply Z.gcd_divide_l.
Qed.

(** The variables (U0, U1) of the appendix's PARI program after i rounds. *)
Fixpoint pari (i : nat) : Z * Z :=
  match i with
  | O => (1, 6)
  | S j => let (u0, u1) := pari j in let u0 := 5 * u1 - u0 in (u0, 5 * u0 - u1)
  end.

Lemma pari_terms i : pari i = (U (4 * Z.of_nat i + 1), U (4 * Z.of_nat i + 3)).
Proof.
  induction i as [|i IH]; [reflexivity|]. cbn [pari]. rewrite IH.
  set (k := 4 * Z.of_nat i + 1).
  replace (4 * Z.of_nat i + 3) with (k + 2) by lia.
  replace (4 * Z.of_nat (S i) + 1) with (k + 4) by lia.
  replace (4 * Z.of_nat (S i) + 3) with (k + 2 + 4) by lia.
  rewrite (U_skip 7 1 (k + 2)) by lia. replace (k + 2 + 2) with (k + 4) by ring.
  rewrite U_skip by lia. f_equal; ring.
Qed.

Section FermatNumber.
Variable n : nat.
Hypothesis Hn : (1 <= n)%nat.
Let half := 2 ^ (Z.of_nat (2 ^ n - 2) + 1).

Lemma F_from_half : F n = 2 * half + 1 /\ 2 <= half.
Proof.
  assert (2 ^ 1 <= 2 ^ n)%nat as Hsize by (apply Nat.pow_le_mono_r; lia).
  change (2 ^ 1)%nat with 2%nat in Hsize. unfold F, half. split.
  - rewrite <- Z.pow_succ_r, <- (Nat2Z.inj_pow 2) by lia. do 2 f_equal. lia.
  - apply (Z.pow_le_mono_r 2 1); lia.
Qed.

(** Section 4. *)
Lemma prime_of_divides_S : (F n | llt 5 (2 ^ n - 2)) -> prime (F n).
Proof.
  intros HS. destruct F_from_half as [HF Hhalf].
  assert (HV : (F n | V half)) by (unfold half; now rewrite V_is_S).
  apply (prime_of_factors 7 1 coprime_7_1 _ (2 * half)); [lia | | lia | |].
  - apply (rel_prime_div _ _ _ (rel_prime_sym _ _ (S_coprime_42 _)) HS).
  - rewrite U_double by lia. now apply Z.divide_mul_r.
  - intros q Hq Hdivides HU. assert (q = 2) as ->.
    { unfold half in Hdivides. rewrite <- Z.pow_succ_r in Hdivides by lia.
      eapply prime_power_prime; [| assumption | apply prime_2 | exact Hdivides]. lia. }
    rewrite Z.mul_comm, Z.div_mul in HU by lia. apply (not_divide_small (F n) 1); [lia|].
    rewrite <- (V_coprime_U_at_power_of_2 (2 ^ n - 2)). now apply Z.gcd_greatest.
Qed.

Hypothesis Hprime : prime (F n).

Lemma symbols_at_F : legendre 3 (F n) = -1 /\ legendre 7 (F n) = -1 /\ legendre 1 (F n) = 1.
Proof. auto using legendre_3_F, legendre_7_F, legendre_1, F_gt_2. Qed.

Lemma F_not_divide a : a = 1 \/ a = 3 \/ a = 7 -> ~ (F n | a).
Proof.
  pose proof (F_gt_2 n). pose proof symbols_at_F. intros Ha.
  destruct (symbol_cases a (F n)) as [[_ Hzero] | [Hunit _]]; [lia | | assumption].
  destruct Ha as [-> | [-> | ->]]; lia.
Qed.

(** Section 3. *)
Lemma divides_S_of_prime : (F n | llt 5 (2 ^ n - 2)).
Proof.
  destruct symbols_at_F as (Hepsilon & Hsigma & Htau), F_from_half as [HF Hhalf].
  rewrite <- V_is_S. fold half.
  replace half with ((F n - legendre 7 (F n) * legendre 3 (F n)) / 2).
  - apply (divides_V_at_half 7 1); auto using F_gt_2, F_not_divide. lia.
  - rewrite Hepsilon, Hsigma. Z.div_mod_to_equations. lia.
Qed.

Lemma terms_at_F :
  U (F n - 1) == 0 [mod F n] /\ V (F n - 1) == -2 [mod F n] /\
  U (F n) == -1 [mod F n] /\ V (F n) == -1 [mod F n].
Proof.
  destruct symbols_at_F as (Hepsilon & Hsigma & _). pose proof (F_gt_2 n) as Hodd.
  generalize (law_of_apparition 7 1 _ Hprime Hodd), (V_at_apparition 7 1 _ Hprime Hodd).
  generalize (U_at_prime 7 1 _ Hprime Hodd), (V_at_prime 7 1 _ Hprime Hodd).
  change (discriminant 7 1) with 3. rewrite Hepsilon, Hsigma, <- (congruent_0 _ (U _)).
  intros HU HV HUbefore HVbefore.
  repeat split; [apply HUbefore | apply HVbefore | assumption..]; apply F_not_divide; auto.
Qed.

Lemma F_not_even : Z.even (F n) = false.
Proof. apply prime_not_even; [assumption | apply F_gt_2]. Qed.

Lemma terms_after_F k : 0 <= k ->
  U (F n - 1 + k) == - U k [mod F n] /\ V (F n - 1 + k) == - V k [mod F n].
Proof.
  destruct terms_at_F as (HU0 & HV0 & HU1 & HV1). pose proof (F_gt_2 n).
  revert k. apply two_step_induction.
  - now rewrite Z.add_0_r.
  - now rewrite Z.sub_add.
  - intros k Hk [IHU0 IHV0] [IHU1 IHV1]. rewrite Z.add_assoc in IHU1, IHV1.
    rewrite Z.add_assoc, !U_step, !V_step, IHU0, IHU1, IHV0, IHV1 by lia.
    rewrite Z.even_add, Z.even_sub, F_not_even. split; apply eq_congruent; parities; ring.
Qed.

(** With Q = 1 the recurrence reads the same in both directions. *)
Lemma terms_step_back k : 0 <= k ->
  U k = (if Z.even k then 1 else 7) * U (k + 1) - U (k + 2) /\
  V k = (if Z.even k then 7 else 1) * V (k + 1) - V (k + 2).
Proof. intros Hk. rewrite U_step, V_step by lia. split; ring. Qed.

Lemma terms_before_F k : 0 <= k -> k < F n ->
  U (F n - 1 - k) == U k [mod F n] /\ V (F n - 1 - k) == - V k [mod F n].
Proof.
  destruct terms_at_F as (HU0 & HV0 & HU1 & HV1).
  revert k. refine (two_step_induction _ _ _ _).
  - now rewrite Z.sub_0_r.
  - intros Hsize. destruct (terms_step_back (F n - 1 - 1)) as [-> ->]; [lia|].
    replace (F n - 1 - 1 + 2) with (F n) by ring.
    now rewrite Z.sub_add, HU0, HV0, HU1, HV1, !Z.even_sub, F_not_even.
  - intros k Hk IH0 IH1 Hsize.
    destruct IH0 as [IHU0 IHV0], IH1 as [IHU1 IHV1]; [lia..|].
    destruct (terms_step_back (F n - 1 - (k + 2))) as [-> ->]; [lia|].
    replace (F n - 1 - (k + 2) + 2) with (F n - 1 - k) by ring.
    replace (F n - 1 - (k + 2) + 1) with (F n - 1 - (k + 1)) by ring.
    rewrite IHU0, IHU1, IHV0, IHV1, U_step, V_step, !Z.even_sub, F_not_even by lia.
    split; apply eq_congruent; parities; ring.
Qed.

(** Both halves, with the index measured from F n as in the appendix. *)
Lemma terms_around_F d : -5 <= d ->
  U (F n + d) == (if d <? -1 then U (-1 - d) else - U (d + 1)) [mod F n] /\
  V (F n + d) == - V (Z.abs (d + 1)) [mod F n].
Proof.
  intros Hd. pose proof F_from_half. destruct (Z.ltb_spec d (-1)).
  - replace (F n + d) with (F n - 1 - (-1 - d)) by ring.
    replace (Z.abs (d + 1)) with (-1 - d) by lia. apply terms_before_F; lia.
  - replace (F n + d) with (F n - 1 + (d + 1)) by ring.
    rewrite Z.abs_eq by lia. apply terms_after_F. lia.
Qed.

End FermatNumber.
