(** The terms near an odd prime p, modulo p: Properties 8.4.2 to 8.4.4 and Theorem 8.4.1. *)

From Coq Require Import ZArith Znumtheory Lia Bool.
From Fermatcert Require Import Definitions Congruence Legendre.
From Fermatcert.lehmer Require Import Sequences Identities Binomial Multiples.
Local Open Scope Z_scope.

Lemma symbol_cases a p : 0 < p ->
  ((p | a) /\ legendre a p = 0) \/ (~ (p | a) /\ (legendre a p = 1 \/ legendre a p = -1)).
Proof. intros Hp. generalize (legendre_cases a p Hp). tauto. Qed.

Lemma symbol_of_unit a p : 0 < p -> ~ (p | a) -> legendre a p = 1 \/ legendre a p = -1.
Proof. intros Hp Ha. destruct (symbol_cases a p Hp); tauto. Qed.

Section OddPrime.
Variables R Q p : Z.
Hypothesis Hp : prime p.
Hypothesis Hodd : 2 < p.
Local Notation U := (U R Q).
Local Notation V := (V R Q).
Local Notation D := (discriminant R Q).
Local Notation epsilon := (legendre D p).
Local Notation sigma := (legendre R p).
Local Notation tau := (legendre Q p).

Lemma prime_not_even : Z.even p = false.
Proof. rewrite (odd_prime p Hp Hodd). now parities. Qed.

Lemma not_divide_2 : ~ (p | 2).
Proof. apply not_divide_small. lia. Qed.

Lemma not_divide_product a b : ~ (p | a) -> ~ (p | b) -> ~ (p | a * b).
Proof. intros Ha Hb H. now destruct (prime_mult p Hp a b H). Qed.

Lemma drop_power_of_2 x : x == 2 ^ (p - 1) * x [mod p].
Proof. now rewrite fermat_little, Z.mul_1_l by auto using not_divide_2. Qed.

Lemma U_at_prime : U p == epsilon [mod p].
Proof.
  pose proof (odd_prime p Hp Hodd) as Hhalf.
  rewrite (drop_power_of_2 (U p)), <- euler_criterion by assumption.
  replace (U p) with (U (p * 1)) by (f_equal; ring). rewrite U_multiple by lia.
  etransitivity; [apply sum_single with (k := p / 2); [lia|] |].
  - intros i Hi Hother. do 4 apply Z.divide_mul_l. apply prime_divides_binomial; [assumption|lia].
  - replace (_ && _) with true by lia. cbn [Z.even]. apply eq_congruent.
    rewrite <- Hhalf, Z.sub_diag, binomial_last, U_1, Z.pow_1_l, Z.div_0_l by lia. ring.
Qed.

Lemma V_at_prime : V p == sigma [mod p].
Proof.
  pose proof (odd_prime p Hp Hodd) as Hhalf.
  rewrite (drop_power_of_2 (V p)), <- euler_criterion by assumption.
  replace (V p) with (V (p * 1)) by (f_equal; ring). rewrite V_multiple by lia.
  etransitivity; [apply sum_single with (k := 0); [lia|] |].
  - intros i Hi Hother. do 4 apply Z.divide_mul_l. apply prime_divides_binomial; [assumption|lia].
  - replace (_ && _) with true by lia. cbn [Z.even]. apply eq_congruent.
    rewrite Z.mul_0_r, Z.sub_0_r, binomial_first, V_1, !Z.pow_1_l by lia. ring.
Qed.

Lemma U_after_prime : 2 * U (p + 1) == epsilon + sigma [mod p].
Proof. now rewrite U_succ, prime_not_even, U_at_prime, V_at_prime, Z.mul_1_l by lia. Qed.

Lemma V_after_prime : 2 * V (p + 1) == R * sigma + D * epsilon [mod p].
Proof. now rewrite V_succ, prime_not_even, U_at_prime, V_at_prime by lia. Qed.

Lemma U_before_prime : 2 * Q * U (p - 1) == epsilon - sigma [mod p].
Proof.
  replace (2 * Q * U (p - 1)) with (2 * U p - 2 * U (p + 1)).
  - rewrite U_after_prime, U_at_prime. apply eq_congruent. ring.
  - replace (p + 1) with (p - 1 + 2) by ring.
    rewrite U_step, Z.sub_add, Z.even_sub, prime_not_even by lia. cbn [Z.even eqb]. ring.
Qed.

Lemma V_before_prime : 2 * Q * V (p - 1) == R * sigma - D * epsilon [mod p].
Proof.
  replace (2 * Q * V (p - 1)) with (2 * R * V p - 2 * V (p + 1)).
  - rewrite V_after_prime, V_at_prime. apply eq_congruent. ring.
  - replace (p + 1) with (p - 1 + 2) by ring.
    rewrite V_step, Z.sub_add, Z.even_sub, prime_not_even by lia. cbn [Z.even eqb]. ring.
Qed.

Lemma divides_U_at_twice_prime : (p | R) -> (p | U (2 * p)).
Proof.
  intros HR. rewrite U_double by lia. apply Z.divide_mul_r, congruent_0.
  rewrite V_at_prime. apply eq_congruent. destruct (symbol_cases R p); [lia | tauto | tauto].
Qed.

Hypothesis HQ : ~ (p | Q).

Lemma cancel_2Q a b : 2 * Q * a == 2 * Q * b [mod p] -> a == b [mod p].
Proof. apply congruent_cancel; auto using not_divide_product, not_divide_2. Qed.

Lemma cancel_2 a b : 2 * a == 2 * b [mod p] -> a == b [mod p].
Proof. apply congruent_cancel; auto using not_divide_2. Qed.

Lemma symbol_product_cases : ~ (p | R) -> ~ (p | D) ->
  (sigma * epsilon = 1 /\ epsilon = sigma) \/ (sigma * epsilon = -1 /\ epsilon = - sigma).
Proof.
  intros HR HD.
  generalize (symbol_of_unit R p ltac:(lia) HR), (symbol_of_unit D p ltac:(lia) HD).
  intros [-> | ->] [-> | ->]; lia.
Qed.

Lemma law_of_apparition : ~ (p | R) -> (p | U (p - sigma * epsilon)).
Proof.
  intros HR. apply congruent_0. destruct (symbol_cases D p) as [[_ Hzero] | [HD _]]; [lia | |].
  - now rewrite Hzero, Z.mul_0_r, Z.sub_0_r, U_at_prime, Hzero.
  - destruct (symbol_product_cases HR HD) as [[-> Hsame] | [-> Hopposite]].
    + apply cancel_2Q. rewrite U_before_prime. apply eq_congruent. lia.
    + apply cancel_2. change (p - -1) with (p + 1). rewrite U_after_prime. apply eq_congruent. lia.
Qed.

Lemma V_at_apparition : ~ (p | D) ->
  V (p - sigma * epsilon) == 2 * sigma * Q ^ ((1 - sigma * epsilon) / 2) [mod p].
Proof.
  intros HD. destruct (symbol_cases R p) as [[_ Hzero] | [HR _]]; [lia | |].
  - now rewrite Hzero, !Z.mul_0_l, Z.sub_0_r, V_at_prime, Hzero.
  - destruct (symbol_product_cases HR HD) as [[-> Hsame] | [-> Hopposite]].
    + apply cancel_2Q. rewrite V_before_prime, Hsame. apply eq_congruent.
      change ((1 - 1) / 2) with 0. unfold discriminant. ring.
    + apply cancel_2. change (p - -1) with (p + 1). rewrite V_after_prime, Hopposite.
      apply eq_congruent. change ((1 - -1) / 2) with 1. unfold discriminant. ring.
Qed.

Hypothesis HR : ~ (p | R).
Hypothesis HD : ~ (p | D).
Let half := (p - sigma * epsilon) / 2.
Let scale := Q ^ ((1 - sigma * epsilon) / 2).

Lemma half_index : 0 < half /\ 2 * half = p - sigma * epsilon.
Proof.
  pose proof (odd_prime p Hp Hodd). unfold half.
  destruct (symbol_product_cases HR HD) as [[-> _] | [-> _]]; Z.div_mod_to_equations; lia.
Qed.

Lemma Q_to_the_half : Q ^ half == tau * scale [mod p].
Proof.
  pose proof (odd_prime p Hp Hodd). pose proof half_index.
  assert (0 <= (1 - sigma * epsilon) / 2 /\ half = p / 2 + (1 - sigma * epsilon) / 2) as [? ->].
  { destruct (symbol_product_cases HR HD) as [[E _] | [E _]]; rewrite E in *; cbn; lia. }
  now rewrite Z.pow_add_r, euler_criterion by (assumption || lia).
Qed.

Lemma divides_root c x : ~ (p | c) -> c * x ^ 2 == 0 [mod p] -> (p | x).
Proof.
  rewrite congruent_0, Z.pow_2_r. intros Hc H.
  destruct (prime_mult p Hp _ _ H) as [|Hsquare]; [contradiction|].
  now destruct (prime_mult p Hp _ _ Hsquare).
Qed.

Lemma divides_V_at_half : sigma = - tau -> (p | V half).
Proof.
  intros Hsigns. destruct half_index as [Hpositive Hdouble].
  apply divides_root with (if Z.even half then 1 else R).
  - destruct (Z.even half); [apply not_divide_small; lia | assumption].
  - replace (_ * V half ^ 2) with (V (2 * half) + 2 * Q ^ half) by (rewrite V_double by lia; ring).
    rewrite Hdouble, V_at_apparition, Q_to_the_half by assumption. fold scale.
    apply eq_congruent. rewrite Hsigns. ring.
Qed.

Lemma divides_U_at_half : sigma = tau -> (p | U half).
Proof.
  intros Hsigns. destruct half_index as [Hpositive Hdouble].
  apply divides_root with ((if Z.even half then R else 1) * D).
  - apply not_divide_product; [|assumption].
    destruct (Z.even half); [assumption | apply not_divide_small; lia].
  - replace (_ * U half ^ 2) with (V (2 * half) - 2 * Q ^ half)
      by (rewrite V_double_from_U by lia; ring).
    rewrite Hdouble, V_at_apparition, Q_to_the_half by assumption. fold scale.
    apply eq_congruent. rewrite Hsigns. ring.
Qed.

End OddPrime.
