(** The rank of apparition exists, and proves primality: Theorems 8.4.5 to 8.4.7. *)

From Coq Require Import ZArith Znumtheory Lia Bool.
From Fermatcert Require Import Definitions Congruence.
From Fermatcert.lehmer Require Import Sequences Identities Divisibility Primes.
Local Open Scope Z_scope.

Lemma composite_splits N : 1 < N -> ~ prime N -> exists a b, 1 < a < N /\ 1 < b < N /\ N = a * b.
Proof.
  intros HN Hcomposite. destruct (not_prime_divide N HN Hcomposite) as (b & Hb & a & E).
  exists a, b. nia.
Qed.

Lemma factor_induction (P : Z -> Prop) :
  (forall p, prime p -> P p) -> (forall a b, 1 < a -> 1 < b -> P a -> P b -> P (a * b)) ->
  forall N, 1 < N -> P N.
Proof.
  intros Hprime Hproduct N. induction N as [N IH] using (well_founded_induction (Z.lt_wf 0)).
  intros HN. destruct (prime_dec N) as [|Hcomposite]; [auto|].
  destruct (composite_splits N HN Hcomposite) as (a & b & Ha & Hb & ->).
  apply Hproduct; try apply IH; lia.
Qed.

Lemma has_prime_divisor : forall N, 1 < N -> exists q, prime q /\ (q | N).
Proof.
  apply factor_induction.
  - intros p Hp. now exists p.
  - intros a b _ _ (q & Hq & Hqa) _. exists q. auto with zarith.
Qed.

Lemma coprime_not_divide p a : 1 < p -> rel_prime p a -> ~ (p | a).
Proof.
  intros Hp [_ _ Hgreatest] Ha. apply (not_divide_small p 1); [lia|].
  now apply Hgreatest.
Qed.

Lemma coprime_factors a b c : rel_prime (a * b) c -> rel_prime a c /\ rel_prime b c.
Proof. intros H. split; apply (rel_prime_div _ _ _ H); auto with zarith. Qed.

Section Primality.
Variables R Q : Z.
Local Notation U := (U R Q).
Local Notation D := (discriminant R Q).

Lemma product_appears a b k : 0 < k -> 0 < b ->
  (a | U (2 * k)) -> (b | U (2 * k)) -> (a * b | U (2 * (k * b))).
Proof.
  intros Hk Hb Ha Hbk. replace (2 * (k * b)) with (b * (2 * k)) by ring.
  apply product_divides_U; try assumption; [lia | now parities].
Qed.

Lemma product_appears_apart a b k l : 0 < k -> 0 < l -> 0 < b ->
  (a | U (2 * k)) -> (b | U (2 * l)) -> (a * b | U (2 * (k * l * b))).
Proof.
  intros Hk Hl Hb Ha Hbl. apply product_appears; [nia | assumption | |].
  - apply divides_U_at_multiple with (2 * k); [lia | nia | exists l; ring | assumption].
  - apply divides_U_at_multiple with (2 * l); [lia | nia | exists k; ring | assumption].
Qed.

Lemma two_appears : ~ (2 | Q) -> (2 | U 12).
Proof.
  rewrite <- Z.mod_divide by lia. intros HQ. destruct (Z.eq_dec (R mod 2) 0) as [HR|HR].
  - apply divides_U_at_multiple with (2 * 2); [lia | lia | now exists 3 |].
    rewrite U_double, U_2, V_2 by lia. apply Z.mod_divide; Z.div_mod_to_equations; lia.
  - apply divides_U_at_multiple with 3; [lia | lia | now exists 4 |].
    rewrite U_3. apply Z.mod_divide; Z.div_mod_to_equations; lia.
Qed.

Lemma prime_appears p : prime p -> ~ (p | Q) -> exists k, 0 < k /\ (p | U (2 * k)).
Proof.
  intros Hp HQ. pose proof (prime_ge_2 p Hp). destruct (Z.eq_dec p 2) as [->|Hodd].
  - exists 6. split; [lia | now apply two_appears].
  - destruct (Zdivide_dec p R) as [HR|HR].
    + exists p. split; [lia|]. apply divides_U_at_twice_prime; auto; lia.
    + set (k := p - legendre R p * legendre D p).
      assert (0 < k) by (generalize (symbol_cases R p), (symbol_cases D p); unfold k; nia).
      exists k. split; [assumption|]. rewrite U_double by lia.
      apply Z.divide_mul_l, law_of_apparition; auto; lia.
Qed.

Lemma coprime_appears : forall m, 1 < m -> rel_prime m Q -> exists k, 0 < k /\ (m | U (2 * k)).
Proof.
  refine (factor_induction _ _ _).
  - intros p Hp HQ. apply prime_appears, coprime_not_divide; auto. apply Hp.
  - intros a b Ha Hb IHa IHb [HaQ HbQ]%coprime_factors.
    destruct (IHa HaQ) as (k & Hk & Hak), (IHb HbQ) as (l & Hl & Hbl).
    exists (k * l * b). split; [nia|]. apply product_appears_apart; auto; lia.
Qed.

Lemma rank_exists m : 0 < m -> rel_prime m Q -> exists w, is_rank R Q m w.
Proof.
  intros Hm HQ. destruct (Z.eq_dec m 1) as [->|Hlarge].
  - apply rank_below with 1; [lia | apply Z.divide_1_l].
  - destruct (coprime_appears m) as (k & Hk & Hmk); [lia | assumption |].
    apply rank_below with (2 * k); [lia | assumption].
Qed.

(** m divides U at an index 2 h j, of which only the part 2 h <= m + 1 shares factors with M. *)
Definition appears_early (M m : Z) : Prop :=
  exists h j, 0 < 2 * h <= m + 1 /\ 0 < j /\ rel_prime M j /\ (m | U (2 * (h * j))).

Lemma factors_appear_early M : forall m, 1 < m ->
  rel_prime m (2 * Q * R * D) -> rel_prime m M -> appears_early M m.
Proof.
  refine (factor_induction _ _ _).
  - intros p Hp Hunit _. pose proof (prime_ge_2 p Hp).
    apply coprime_not_divide in Hunit; [|lia].
    assert (~ (p | 2) /\ ~ (p | Q) /\ ~ (p | R) /\ ~ (p | D)) as (H2 & HQ & HR & HD).
    { repeat split; contradict Hunit; auto using Z.divide_mul_l, Z.divide_mul_r. }
    assert (Hodd : 2 < p) by (destruct (Z.eq_dec p 2) as [->|]; [now destruct H2 | lia]).
    destruct (half_index R Q p Hp Hodd HR HD) as [Hpositive Hdouble].
    exists ((p - legendre R p * legendre D p) / 2), 1. rewrite Z.mul_1_r, Hdouble.
    pose proof (symbol_product_cases R Q p Hodd HR HD).
    split; [lia|]. split; [lia|]. split; [apply rel_prime_1_r | now apply law_of_apparition].
  - intros a b Ha Hb IHa IHb [Haunit Hbunit]%coprime_factors [HaM HbM]%coprime_factors.
    destruct (IHa Haunit HaM) as (h & j & Hh & Hj & HMj & Hdivides).
    destruct (IHb Hbunit HbM) as (h' & j' & Hh' & Hj' & HMj' & Hdivides').
    exists (h * h'), (j * j' * b). split; [nia|]. split; [nia|]. split.
    + auto using rel_prime_mult, rel_prime_sym.
    + replace (h * h' * (j * j' * b)) with (h * j * (h' * j') * b) by ring.
      apply product_appears_apart; auto; nia.
Qed.

Hypothesis coprime : rel_prime R Q.

Lemma rank_bound N M h j : is_rank R Q N M -> 0 < h -> 0 < j -> rel_prime M j ->
  (N | U (2 * (h * j))) -> M <= 2 * h.
Proof.
  intros Hrank Hh Hj HMj HN. apply Z.divide_pos_le; [lia|]. apply Gauss with j; [|assumption].
  replace (j * (2 * h)) with (2 * (h * j)) by ring.
  apply (divides_U_iff_rank_divides R Q coprime N); auto; nia.
Qed.

Lemma prime_of_rank N M : 0 < N -> rel_prime N (2 * Q * R * D) -> M = N - 1 \/ M = N + 1 ->
  is_rank R Q N M -> prime N.
Proof.
  intros Hpositive Hunit HM Hrank.
  assert (HN : 1 < N).
  { destruct (Z.eq_dec N 1) as [->|]; [|lia]. destruct Hrank as (? & _ & Hleast).
    destruct (Hleast 1); [lia | apply Z.divide_1_l]. }
  destruct (prime_dec N) as [|Hcomposite]; [assumption|]. exfalso.
  assert (HNM : rel_prime N M).
  { apply bezout_rel_prime.
    destruct HM; [apply (Bezout_intro _ _ _ 1 (-1)) | apply (Bezout_intro _ _ _ (-1) 1)]; lia. }
  assert (Hodd : forall d, (d | N) -> d mod 2 <> 0).
  { intros d Hd. rewrite Z.mod_divide by lia. intros Heven.
    apply (coprime_not_divide 2 (2 * Q * R * D)); [lia | | exists (Q * R * D); ring].
    apply (rel_prime_div _ _ _ Hunit), (Z.divide_trans _ _ _ Heven Hd). }
  destruct (composite_splits N HN Hcomposite) as (a & b & [Ha _] & [Hb _] & ->).
  assert (Hsizes : 3 <= a /\ 3 <= b /\ (a = b \/ 5 <= a \/ 5 <= b)).
  { generalize (Hodd a (Z.divide_factor_l a b)), (Hodd b (Z.divide_factor_r b a)).
    clear - Ha Hb. Z.div_mod_to_equations. lia. }
  apply coprime_factors in Hunit as [Haunit Hbunit], HNM as [HaM HbM].
  destruct (factors_appear_early M a Ha Haunit HaM) as (h & j & Hh & Hj & HMj & Hdivides).
  destruct (factors_appear_early M b Hb Hbunit HbM) as (h' & j' & Hh' & Hj' & HMj' & Hdivides').
  destruct Hsizes as (Ha3 & Hb3 & [<- | Hlarge]).
  - (* A square needs the factor h once only, which settles N = 9. *)
    enough (M <= 2 * h) by (clear - H Hh HM Ha3; nia).
    apply (rank_bound _ _ h (j * a) Hrank); auto using rel_prime_mult, rel_prime_sym with zarith.
    rewrite (Z.mul_assoc h). apply product_appears; auto with zarith.
  - enough (Hbound : M <= 2 * (h * h')).
    { assert (2 * h * (2 * h') <= (a + 1) * (b + 1)) by (apply Z.mul_le_mono_nonneg; lia).
      assert (8 <= (a - 1) * (b - 1)) by (clear - Ha3 Hb3 Hlarge; nia). lia. }
    apply (rank_bound _ _ _ (j * j' * b) Hrank);
      auto using rel_prime_mult, rel_prime_sym with zarith.
    replace (h * h' * (j * j' * b)) with (h * j * (h' * j') * b) by ring.
    apply product_appears_apart; auto with zarith.
Qed.

Lemma rank_from_factors N M : 0 < M -> (N | U M) ->
  (forall q, prime q -> (q | M) -> ~ (N | U (M / q))) -> is_rank R Q N M.
Proof.
  intros HM HNM Hquotients. destruct (rank_below R Q N M HM HNM) as [w Hrank].
  apply (divides_U_iff_rank_divides R Q coprime N w M Hrank) in HNM as [c ->]; [|lia].
  destruct (Z.eq_dec c 1) as [->|Hc]; [now rewrite Z.mul_1_l|].
  destruct Hrank as (Hw & HNw & _).
  destruct (has_prime_divisor c) as (q & Hq & d & ->); [nia|]. pose proof (prime_ge_2 q Hq).
  destruct (Hquotients q Hq); [auto with zarith|].
  replace (d * q * w) with (d * w * q) in * by ring. rewrite Z.div_mul by lia.
  apply divides_U_at_multiple with w; [lia | nia | auto with zarith | assumption].
Qed.

Lemma prime_of_factors N M : 0 < N -> rel_prime N (2 * Q * R * D) -> M = N - 1 \/ M = N + 1 ->
  (N | U M) -> (forall q, prime q -> (q | M) -> ~ (N | U (M / q))) -> prime N.
Proof.
  intros HN Hunit HM HNM Hquotients. apply prime_of_rank with M; try assumption.
  apply rank_from_factors; try assumption.
  destruct (Z.eq_dec M 0) as [->|]; [|lia].
  now destruct (Hquotients 2 prime_2 (Z.divide_0_r 2)).
Qed.

End Primality.
