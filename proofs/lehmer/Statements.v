(** Every statement about Lehmer sequences in T. Reix, "A LLT-like test for proving the primality
    of Fermat numbers" (2005), under the numbers that the paper takes from Williams's book.

    [U R Q] and [V R Q] are the barred sequences for P = sqrt R, which [equation_4_1_3] determines.
    [F], [llt] and [legendre] are in ../Definitions.v; [a == b [mod N]] means (N | a - b).
    A hypothesis of the paper that a theorem does not need is left out. *)

From Coq Require Import ZArith Znumtheory Lia.
From Fermatcert Require Import Definitions Congruence.
From Fermatcert.lehmer Require Import
  Sequences Identities Binomial Multiples Divisibility Primes Primality FermatCase.
Local Open Scope Z_scope.

(** * What the other words mean *)

Theorem meaning_of_sum : forall f n, 0 <= n -> sum 0 f = f 0 /\ sum (n + 1) f = sum n f + f (n + 1).
Proof. auto using sum_0, sum_succ. Qed.

Theorem meaning_of_binomial : forall m j, 0 <= m ->
  binomial 0 j = (if j =? 0 then 1 else 0) /\
  binomial (m + 1) j = binomial m (j - 1) + binomial m j.
Proof. auto using binomial_0, binomial_succ. Qed.

Section AnyParameters.
Variables R Q : Z.
Local Notation U := (U R Q).
Local Notation V := (V R Q).
Local Notation D := (R - 4 * Q).
Local Notation epsilon p := (legendre D p).
Local Notation sigma p := (legendre R p).
Local Notation tau p := (legendre Q p).

Theorem definition_8_4_2 : forall m w,
  is_rank R Q m w <-> 0 < w /\ (m | U w) /\ forall k, 0 < k < w -> ~ (m | U k).
Proof. reflexivity. Qed.

(** * Identities, with the factors sqrt R collected into powers of R *)

Theorem equation_4_1_3 :
  U 0 = 0 /\ U 1 = 1 /\ V 0 = 2 /\ V 1 = 1 /\ forall n, 0 <= n ->
  U (n + 2) = (if Z.even n then 1 else R) * U (n + 1) - Q * U n /\
  V (n + 2) = (if Z.even n then R else 1) * V (n + 1) - Q * V n.
Proof. repeat split; auto using U_step, V_step. Qed.

Theorem equation_4_2_6 : forall n, 0 <= n -> U (2 * n) = U n * V n.
Proof. exact (U_double R Q). Qed.

Theorem equation_4_2_7 : forall n, 0 <= n ->
  V (2 * n) = (if Z.even n then 1 else R) * V n ^ 2 - 2 * Q ^ n.
Proof. exact (V_double R Q). Qed.

Theorem equation_4_2_28 : forall n, 0 <= n -> forall m, 1 <= m ->
  2 ^ (m - 1) * U (m * n) = sum (m / 2) (fun i =>
    binomial m (2 * i + 1) * D ^ i * R ^ (if Z.even n then i else (m - (2 * i + 1)) / 2)
    * U n ^ (2 * i + 1) * V n ^ (m - (2 * i + 1))).
Proof. exact (U_multiple R Q). Qed.

Theorem equation_4_2_29 : forall n, 0 <= n -> forall m, 1 <= m ->
  2 ^ (m - 1) * V (m * n) = sum (m / 2) (fun i =>
    binomial m (2 * i) * D ^ i * R ^ (if Z.even n then i else (m - 2 * i) / 2)
    * U n ^ (2 * i) * V n ^ (m - 2 * i)).
Proof. exact (V_multiple R Q). Qed.

Theorem equation_4_3_6_sharp : rel_prime R Q -> forall n, 0 <= n -> (Z.gcd (V n) (U n) | 2).
Proof. exact (gcd_U_V_divides_2 R Q). Qed.

Theorem equation_4_3_6 : rel_prime R Q -> forall n, 0 <= n -> (Z.gcd (V n) (U n) | 2 * Q ^ n).
Proof. auto using Z.divide_mul_l, equation_4_3_6_sharp. Qed.

(** * Modulo an odd prime *)

Theorem property_8_4_2 : forall p, prime p -> 2 < p ->
  U p == epsilon p [mod p] /\ V p == sigma p [mod p].
Proof. split; [now apply U_at_prime | now apply V_at_prime]. Qed.

(** The paper omits ~ (p | R). *)
Theorem property_8_4_3 : forall p, prime p -> 2 < p -> ~ (p | Q) -> ~ (p | R) ->
  (p | U (p - sigma p * epsilon p)).
Proof. exact (law_of_apparition R Q). Qed.

Theorem property_8_4_3_when_p_divides_R : forall p, prime p -> 2 < p -> (p | R) -> (p | U (2 * p)).
Proof. exact (divides_U_at_twice_prime R Q). Qed.

(** The paper omits ~ (p | D). *)
Theorem property_8_4_4 : forall p, prime p -> 2 < p -> ~ (p | Q) -> ~ (p | D) ->
  V (p - sigma p * epsilon p) == 2 * sigma p * Q ^ ((1 - sigma p * epsilon p) / 2) [mod p].
Proof. exact (V_at_apparition R Q). Qed.

Theorem theorem_8_4_1 : forall p, prime p -> 2 < p -> ~ (p | Q * R * D) ->
  (sigma p = - tau p -> (p | V ((p - sigma p * epsilon p) / 2))) /\
  (sigma p = tau p -> (p | U ((p - sigma p * epsilon p) / 2))).
Proof.
  split; [apply divides_V_at_half | apply divides_U_at_half];
    unfold discriminant; auto using Z.divide_mul_l, Z.divide_mul_r.
Qed.

(** * The rank of apparition, and primality *)

Theorem theorem_8_4_3_terms : forall k n, 0 <= k -> 0 <= n -> (k | n) -> (U k | U n).
Proof. exact (U_divides R Q). Qed.

Theorem theorem_8_4_3_rank : rel_prime R Q -> forall m w n, is_rank R Q m w -> 0 <= n ->
  (m | U n) <-> (w | n).
Proof. exact (divides_U_iff_rank_divides R Q). Qed.

Theorem theorem_8_4_5 : forall m, 0 < m -> rel_prime m Q -> exists w, is_rank R Q m w.
Proof. exact (rank_exists R Q). Qed.

Theorem theorem_8_4_5_converse : rel_prime R Q -> forall m w, is_rank R Q m w -> rel_prime m Q.
Proof. exact (rank_needs_coprime R Q). Qed.

Theorem theorem_8_4_6 : rel_prime R Q -> forall N M, 0 < N -> rel_prime N (2 * Q * R * D) ->
  M = N - 1 \/ M = N + 1 -> is_rank R Q N M -> prime N.
Proof. exact (prime_of_rank R Q). Qed.

Theorem theorem_8_4_7 : rel_prime R Q -> forall N M, 0 < N -> rel_prime N (2 * Q * R * D) ->
  M = N - 1 \/ M = N + 1 ->
  (N | U M) -> (forall q, prime q -> (q | M) -> ~ (N | U (M / q))) -> prime N.
Proof. exact (prime_of_factors R Q). Qed.

(** * The parameters of the test *)

Theorem section_1_parameters : V 2 = 5 /\ V 4 = 23 <-> (R = 7 /\ Q = 1) \/ (R = 3 /\ Q = -1).
Proof. exact (parameters_of_seed_5 R Q). Qed.

End AnyParameters.

Theorem equation_1 : forall k, V 7 1 (2 ^ (Z.of_nat k + 1)) = llt 5 k.
Proof. exact V_is_S. Qed.

Theorem section_3_symbols : forall n, (1 <= n)%nat -> prime (F n) ->
  legendre 3 (F n) = -1 /\ legendre 7 (F n) = -1 /\ legendre 1 (F n) = 1.
Proof. exact symbols_at_F. Qed.

(** The paper gives this gcd as 2. *)
Theorem section_4_gcd : forall k,
  Z.gcd (V 7 1 (2 ^ (Z.of_nat k + 1))) (U 7 1 (2 ^ (Z.of_nat k + 1))) = 1.
Proof. exact V_coprime_U_at_power_of_2. Qed.

(** The test itself, by the paper's own route through 8.4.1 and 8.4.7. *)
Theorem theorem_1 : forall n, (1 <= n)%nat -> prime (F n) <-> (F n | llt 5 (2 ^ n - 2)).
Proof. split; [now apply divides_S_of_prime | now apply prime_of_divides_S]. Qed.

(** * The appendix *)

Theorem appendix_reflection : forall n k, (1 <= n)%nat -> prime (F n) -> 0 <= k < F n ->
  (U 7 1 (F n - 1 + k) == - U 7 1 k [mod F n] /\ V 7 1 (F n - 1 + k) == - V 7 1 k [mod F n]) /\
  (U 7 1 (F n - 1 - k) == U 7 1 k [mod F n] /\ V 7 1 (F n - 1 - k) == - V 7 1 k [mod F n]).
Proof. split; [now apply terms_after_F | now apply terms_before_F]. Qed.

Theorem appendix_congruences : forall n, (1 <= n)%nat -> prime (F n) -> let N := F n in
  (U 7 1 (N - 5) ==  5 [mod N] /\ V 7 1 (N - 5) == -23 [mod N]) /\
  (U 7 1 (N - 4) ==  6 [mod N] /\ V 7 1 (N - 4) ==  -4 [mod N]) /\
  (U 7 1 (N - 3) ==  1 [mod N] /\ V 7 1 (N - 3) ==  -5 [mod N]) /\
  (U 7 1 (N - 2) ==  1 [mod N] /\ V 7 1 (N - 2) ==  -1 [mod N]) /\
  (U 7 1 (N - 1) ==  0 [mod N] /\ V 7 1 (N - 1) ==  -2 [mod N]) /\
  (U 7 1 N       == -1 [mod N] /\ V 7 1 N       ==  -1 [mod N]) /\
  (U 7 1 (N + 1) == -1 [mod N] /\ V 7 1 (N + 1) ==  -5 [mod N]) /\
  (U 7 1 (N + 2) == -6 [mod N] /\ V 7 1 (N + 2) ==  -4 [mod N]) /\
  (U 7 1 (N + 3) == -5 [mod N] /\ V 7 1 (N + 3) == -23 [mod N]).
Proof.
  intros n Hn Hprime N. pose proof (terms_around_F n Hn Hprime) as Haround.
  split; [now apply (Haround (-5))|]. split; [now apply (Haround (-4))|].
  split; [now apply (Haround (-3))|]. split; [now apply (Haround (-2))|].
  split; [now apply (Haround (-1))|]. split; [now apply terms_at_F|].
  split; [now apply (Haround 1)|]. split; [now apply (Haround 2) | now apply (Haround 3)].
Qed.

Theorem appendix_twin_general : forall R Q n, 0 <= n ->
  U (R - 4 * Q) (- Q) n = (if Z.even n then U R Q n else V R Q n) /\
  V (R - 4 * Q) (- Q) n = (if Z.even n then V R Q n else U R Q n).
Proof. exact twin. Qed.

Theorem appendix_twin : forall n, 0 <= n ->
  U 3 (-1) n = (if Z.even n then U 7 1 n else V 7 1 n) /\
  V 3 (-1) n = (if Z.even n then V 7 1 n else U 7 1 n).
Proof. exact (twin 7 1). Qed.

(** [pari i], in FermatCase.v, is what round i of the PARI program prints. It labels both 4i + 1. *)
Theorem appendix_program : forall i,
  pari i = (U 7 1 (4 * Z.of_nat i + 1), U 7 1 (4 * Z.of_nat i + 3)).
Proof. exact pari_terms. Qed.

(** * Counterexamples to statements as printed *)

Lemma prime_7 : prime 7.
Proof.
  apply prime_alt. split; [lia|]. intros d Hd [k Hk].
  assert (d = 2 \/ d = 3 \/ d = 4 \/ d = 5 \/ d = 6) as [->|[->|[->|[->| ->]]]]; lia.
Qed.

(** (R, Q) = (7, 1) and p = 7: the index is 7, and U 7 = 139. *)
Theorem property_8_4_3_counterexample : exists R Q p,
  rel_prime R Q /\ prime p /\ 2 < p /\ ~ (p | Q) /\
  ~ (p | U R Q (p - legendre R p * legendre (R - 4 * Q) p)).
Proof.
  exists 7, 1, 7. rewrite <- !Z.mod_divide by lia.
  split; [apply coprime_7_1|]. split; [apply prime_7|]. now vm_compute.
Qed.

(** (R, Q) = (7, 1) and p = 3: the index is 3, V 3 = 4 and sigma = 1, whatever the power of Q. *)
Theorem property_8_4_4_counterexample : exists R Q p,
  rel_prime R Q /\ prime p /\ 2 < p /\ ~ (p | Q) /\ forall e, 0 <= e ->
  ~ V R Q (p - legendre R p * legendre (R - 4 * Q) p) == 2 * legendre R p * Q ^ e [mod p].
Proof.
  exists 7, 1, 3. rewrite <- Z.mod_divide by lia.
  split; [apply coprime_7_1|]. split; [apply prime_3|]. split; [lia|]. split; [discriminate|].
  intros e He. rewrite Z.pow_1_l, congruent_mod by assumption. now vm_compute.
Qed.

(** Every m divides U 0, but m = 2 has no rank for (R, Q) = (1, 2). So "m | U n implies
    rank m | n" needs n > 0, or m coprime to Q. *)
Theorem theorem_8_4_3_counterexample : exists R Q m,
  rel_prime R Q /\ 0 < m /\ (m | U R Q 0) /\ forall w, ~ is_rank R Q m w.
Proof.
  exists 1, 2, 2. split; [apply rel_prime_1|]. split; [lia|]. split; [now exists 0|].
  intros w Hrank. now apply (rank_needs_coprime 1 2 (rel_prime_1 2)), Zgcd_1_rel_prime in Hrank.
Qed.
