(** Formulas 4.2.28 and 4.2.29: the terms at index m n, from those at index n. *)

From Coq Require Import ZArith Lia Bool.
From Fermatcert.lehmer Require Import Sequences Identities Binomial.
Local Open Scope Z_scope.

(** x^(j/2) y^j, with j/2 rounded down: the integer part of (y sqrt x)^j. *)
Definition surd_power (x y j : Z) : Z := x ^ (j / 2) * y ^ j.

Lemma surd_power_succ x y j : 0 <= j ->
  surd_power x y (j + 1) = (if Z.even j then 1 else x) * y * surd_power x y j.
Proof.
  intros Hj. unfold surd_power. generalize (Zmod_even j). destruct (Z.even j); intros Hparity.
  - replace ((j + 1) / 2) with (j / 2) by (Z.div_mod_to_equations; lia).
    rewrite Z.pow_add_r by lia. ring.
  - replace ((j + 1) / 2) with (j / 2 + 1) by (Z.div_mod_to_equations; lia).
    rewrite !Z.pow_add_r by (try apply Z.div_pos; lia). ring.
Qed.

Section Multiples.
Variables R Q n : Z.
Hypothesis Hn : 0 <= n.
Local Notation U := (U R Q).
Local Notation V := (V R Q).
Local Notation D := (discriminant R Q).

Let monomial j k :=
  surd_power (D * if Z.even n then R else 1) (U n) j
  * surd_power (if Z.even n then 1 else R) (V n) k.
Let odd_part j k := if Z.even j then 0 else monomial j k.
Let even_part j k := if Z.even j then monomial j k else 0.

Lemma multiple_as_expansion m : 0 <= m ->
  2 ^ m * U (m * n) = 2 * expansion m odd_part /\ 2 ^ m * V (m * n) = 2 * expansion m even_part.
Proof.
  revert m. apply one_step_induction.
  - unfold expansion. now rewrite !sum_0, binomial_0, U_0, V_0.
  - intros m Hm [IHU IHV]. rewrite Z.pow_add_r, Z.mul_add_distr_r, Z.mul_1_l by lia. split.
    + set (a := (if Z.even (m * n) && negb (Z.even n) then R else 1) * V n).
      set (b := (if negb (Z.even (m * n)) && Z.even n then R else 1) * U n).
      rewrite (expansion_succ m odd_part a odd_part b even_part); [|assumption|].
      * transitivity (2 ^ m * (2 * U (m * n + n))); [ring|].
        transitivity (a * (2 ^ m * U (m * n)) + b * (2 ^ m * V (m * n))).
        -- rewrite U_add by nia. unfold a, b. ring.
        -- rewrite IHU, IHV. ring.
      * intros j k Hj Hk <-. unfold a, b, odd_part, even_part, monomial.
        rewrite !surd_power_succ by lia. parities; ring.
    + set (a := (if Z.even (m * n) && Z.even n then R else 1) * D * U n).
      set (b := (if Z.even (m * n) || Z.even n then 1 else R) * V n).
      rewrite (expansion_succ m even_part a odd_part b even_part); [|assumption|].
      * transitivity (2 ^ m * (2 * V (m * n + n))); [ring|].
        transitivity (a * (2 ^ m * U (m * n)) + b * (2 ^ m * V (m * n))).
        -- rewrite V_add by nia. unfold a, b. ring.
        -- rewrite IHU, IHV. ring.
      * intros j k Hj Hk <-. unfold a, b, odd_part, even_part, monomial.
        rewrite !surd_power_succ by lia. parities; ring.
Qed.

Lemma monomial_eq i j k : j / 2 = i ->
  monomial j k = D ^ i * R ^ (if Z.even n then i else k / 2) * U n ^ j * V n ^ k.
Proof.
  intros <-. unfold monomial, surd_power. destruct (Z.even n).
  - rewrite Z.pow_mul_l. destruct (Z.lt_ge_cases k 0).
    + rewrite (Z.pow_neg_r (V n)) by lia. ring.
    + rewrite Z.pow_1_l by (apply Z.div_pos; lia). ring.
  - rewrite Z.mul_1_r. ring.
Qed.

Lemma halve m x y : 1 <= m -> 2 ^ m * x = 2 * y -> 2 ^ (m - 1) * x = y.
Proof. intros Hm. replace m with (m - 1 + 1) at 1 by ring. rewrite Z.pow_add_r; lia. Qed.

Lemma U_multiple m : 1 <= m ->
  2 ^ (m - 1) * U (m * n) = sum (m / 2) (fun i =>
    binomial m (2 * i + 1) * D ^ i * R ^ (if Z.even n then i else (m - (2 * i + 1)) / 2)
    * U n ^ (2 * i + 1) * V n ^ (m - (2 * i + 1))).
Proof.
  intros Hm. rewrite (halve m _ _ Hm (proj1 (multiple_as_expansion m ltac:(lia)))).
  rewrite expansion_pairs by lia. apply sum_ext; [apply Z.div_pos; lia|].
  intros i _. unfold odd_part. rewrite !(monomial_eq i) by (Z.div_mod_to_equations; lia).
  parities; ring.
Qed.

Lemma V_multiple m : 1 <= m ->
  2 ^ (m - 1) * V (m * n) = sum (m / 2) (fun i =>
    binomial m (2 * i) * D ^ i * R ^ (if Z.even n then i else (m - 2 * i) / 2)
    * U n ^ (2 * i) * V n ^ (m - 2 * i)).
Proof.
  intros Hm. rewrite (halve m _ _ Hm (proj2 (multiple_as_expansion m ltac:(lia)))).
  rewrite expansion_pairs by lia. apply sum_ext; [apply Z.div_pos; lia|].
  intros i _. unfold even_part. rewrite !(monomial_eq i) by (Z.div_mod_to_equations; lia).
  parities; ring.
Qed.

End Multiples.
