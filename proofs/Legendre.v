(** The Legendre symbol: Gauss's lemma, Fermat's little theorem and Euler's criterion. *)

From Coq Require Import ZArith Znumtheory List Permutation Lia.
From Fermatcert Require Import Definitions Congruence Products Polynomial.
Open Scope Z_scope.

Definition is_square (a p : Z) : Prop := exists x, x * x == a [mod p].

Lemma legendre_cases a p : 0 < p ->
  legendre a p = 0 /\ (p | a) \/
  legendre a p = 1 /\ ~ (p | a) /\ is_square a p \/
  legendre a p = -1 /\ ~ (p | a) /\ ~ is_square a p.
Proof.
  intros Hp. unfold legendre. rewrite <- Z.mod_divide by lia.
  destruct (Z.eqb_spec (a mod p) 0) as [Hzero | Hunit]; [now left | right].
  destruct (existsb _ _) eqn:Hsearch; [left | right]; repeat split; trivial.
  - apply existsb_exists in Hsearch as (x & _ & Hx). exists x. now apply congruent_mod, Z.eqb_eq.
  - intros [x Hx]. apply Bool.not_true_iff_false in Hsearch. apply Hsearch, existsb_exists.
    exists (x mod p). split.
    + pose proof (Z.mod_pos_bound x p Hp).
      apply in_map_iff. exists (Z.to_nat (x mod p)). rewrite in_seq. lia.
    + apply Z.eqb_eq, congruent_mod. now rewrite mod_congruent.
Qed.

Lemma legendre_mod a p : legendre (a mod p) p = legendre a p.
Proof. unfold legendre. now rewrite Zmod_mod. Qed.

Lemma legendre_congruent a b p : a == b [mod p] -> legendre a p = legendre b p.
Proof. intros H. apply congruent_mod in H. now rewrite <- legendre_mod, H, legendre_mod. Qed.

Lemma legendre_bound a p : -1 <= legendre a p <= 1.
Proof. unfold legendre. destruct (_ =? _); [| destruct (existsb _ _)]; lia. Qed.

Lemma odd_prime p : prime p -> 2 < p -> p = 2 * (p / 2) + 1.
Proof.
  intros Hp Hbig. enough (p mod 2 <> 0) by div_lia.
  rewrite Z.mod_divide by lia. intros H. apply (prime_divisors p Hp) in H. lia.
Qed.

Section OddPrime.
  Variable p : Z.
  Hypothesis p_prime : prime p.
  Hypothesis p_odd : 2 < p.

  Let p_halves := odd_prime p p_prime p_odd.

  Lemma not_divide_mul a b : ~ (p | a) -> ~ (p | b) -> ~ (p | a * b).
  Proof. intros Ha Hb H. now destruct (prime_mult p p_prime _ _ H). Qed.

  Lemma square_roots x y : x * x == y * y [mod p] -> x == y [mod p] \/ x == - y [mod p].
  Proof.
    unfold congruent. replace (x * x - y * y) with ((x - y) * (x - - y)) by ring.
    now apply prime_mult.
  Qed.

  Lemma half_squares_distinct x y :
    In x (range (p / 2)) -> In y (range (p / 2)) -> x * x == y * y [mod p] -> x = y.
  Proof.
    rewrite !in_range. intros Hx Hy H.
    destruct (square_roots x y H) as [G | G]; apply congruent_close in G; lia.
  Qed.

  (** Every y is congruent to [sign (is_upper y) * magnitude y], with a magnitude of at most p/2. *)
  Definition is_upper (y : Z) : Z := if y mod p <=? p / 2 then 0 else 1.
  Definition magnitude (y : Z) : Z := if y mod p <=? p / 2 then y mod p else p - y mod p.

  Lemma signed_magnitude y : y == sign (is_upper y) * magnitude y [mod p].
  Proof.
    unfold is_upper, magnitude. rewrite <- (mod_congruent p y) at 1. destruct (_ <=? _).
    - change (sign 0) with 1. apply eq_congruent. ring.
    - change (sign 1) with (-1). exists 1. ring.
  Qed.

  Lemma magnitude_square y : y * y == magnitude y * magnitude y [mod p].
  Proof.
    rewrite (signed_magnitude y) at 1 2. apply eq_congruent.
    destruct (sign_cases (is_upper y)) as [[_ ->] | [_ ->]]; ring.
  Qed.

  Lemma magnitudes_permute a : ~ (p | a) ->
    Permutation (map (fun x => magnitude (a * x)) (range (p / 2))) (range (p / 2)).
  Proof.
    intros Ha. apply NoDup_Permutation_bis.
    - apply NoDup_map_injective; [| apply range_NoDup]. intros x y Hx Hy Hsame.
      apply half_squares_distinct; trivial.
      apply (congruent_cancel p (a * a)); auto using not_divide_mul.
      rewrite !(Z.mul_shuffle1 a a), (magnitude_square (a * x)), Hsame.
      symmetry. apply magnitude_square.
    - now rewrite map_length.
    - intros y Hy. apply in_map_iff in Hy as (x & <- & Hx). rewrite in_range in *.
      assert (Hunit : ~ (p | a * x)) by (apply not_divide_mul, not_divide_small; trivial; lia).
      rewrite <- Z.mod_divide in Hunit by lia. pose proof (Z.mod_pos_bound (a * x) p).
      unfold magnitude. destruct (Z.leb_spec ((a * x) mod p) (p / 2)); lia.
  Qed.

  Lemma gauss_lemma a : ~ (p | a) ->
    a ^ (p / 2) == product (map (fun x => sign (is_upper (a * x))) (range (p / 2))) [mod p].
  Proof.
    intros Ha. apply (congruent_cancel p (product (range (p / 2)))); trivial.
    - intros H. apply prime_divides_product in H as (x & Hx & H); trivial.
      apply in_range in Hx. apply not_divide_small in H; lia.
    - transitivity (product (map (fun x => a * x) (range (p / 2)))).
      + rewrite (product_mul (fun _ => a) (fun x => x)), product_constant, map_id, range_length.
        rewrite Z2Nat.id by lia. apply eq_congruent. ring.
      + rewrite (product_congruent p _ _ _ (fun x => signed_magnitude (a * x))), product_mul.
        rewrite (product_permutation _ _ (magnitudes_permute a Ha)). apply eq_congruent. ring.
  Qed.

  Lemma half_power_is_sign a : ~ (p | a) -> exists e, a ^ (p / 2) == sign e [mod p].
  Proof.
    intros Ha. destruct (product_of_signs (fun x => is_upper (a * x)) (range (p / 2))) as [e He].
    exists e. rewrite <- He. now apply gauss_lemma.
  Qed.

  Lemma square_half_power a : ~ (p | a) -> (a * a) ^ (p / 2) == 1 [mod p].
  Proof.
    intros Ha. destruct (half_power_is_sign a Ha) as [e He].
    now rewrite Z.pow_mul_l, He, sign_square.
  Qed.

  Theorem fermat_little a : ~ (p | a) -> a ^ (p - 1) == 1 [mod p].
  Proof.
    replace (p - 1) with (2 * (p / 2)) by lia. rewrite Z.pow_mul_r, Z.pow_2_r by lia.
    apply square_half_power.
  Qed.

  (** The p/2 squares already use up the roots of x^(p/2) - 1. *)
  Lemma non_square_half_power a : ~ is_square a p -> ~ a ^ (p / 2) == 1 [mod p].
  Proof.
    intros Ha Hone. set (roots := a mod p :: map (fun x => (x * x) mod p) (range (p / 2))).
    enough (H : Z.of_nat (length roots) <= p / 2).
    { cbn [roots length] in H. rewrite map_length, range_length in H. lia. }
    apply (roots_of_unity p); [trivial | lia | constructor |].
    - rewrite in_map_iff. intros (x & Hx & _). apply Ha. exists x. now apply congruent_mod.
    - apply NoDup_map_injective; [| apply range_NoDup].
      intros x y Hx Hy H. now apply half_squares_distinct, congruent_mod.
    - intros r [<- | Hr]; [| apply in_map_iff in Hr as (x & <- & Hx)];
        (split; [apply Z.mod_pos_bound; lia | rewrite mod_congruent]); [exact Hone |].
      apply in_range in Hx. apply square_half_power, not_divide_small. lia.
  Qed.

  Theorem euler_criterion a : a ^ (p / 2) == legendre a p [mod p].
  Proof.
    destruct (legendre_cases a p) as [(-> & Ha) | [(-> & Ha & x & Hx) | (-> & Ha & Hnone)]]; [lia | ..].
    - apply congruent_0 in Ha. now rewrite Ha, Z.pow_0_l by lia.
    - rewrite <- Hx. apply square_half_power. rewrite <- congruent_0 in *.
      contradict Ha. now rewrite <- Hx, Ha.
    - destruct (half_power_is_sign a Ha) as [e He].
      destruct (sign_cases e) as [[_ Hsign] | [_ Hsign]]; rewrite Hsign in He; [| exact He].
      now apply non_square_half_power in He.
  Qed.
End OddPrime.

Lemma legendre_by_euler p a j :
  prime p -> 2 < p -> -1 <= j <= 1 -> a ^ (p / 2) == j [mod p] -> legendre a p = j.
Proof.
  intros Hp Hodd Hj H. rewrite euler_criterion in H by trivial.
  pose proof (legendre_bound a p). apply (congruent_close p); [exact H | lia].
Qed.

Lemma legendre_mul p a b : prime p -> 2 < p -> legendre (a * b) p = legendre a p * legendre b p.
Proof.
  intros Hp Hodd. apply legendre_by_euler; trivial.
  - pose proof (legendre_bound a p). pose proof (legendre_bound b p). nia.
  - now rewrite Z.pow_mul_l, !euler_criterion.
Qed.

Lemma legendre_1 p : prime p -> 2 < p -> legendre 1 p = 1.
Proof. intros Hp Hodd. apply legendre_by_euler; trivial; [lia |]. now rewrite Z.pow_1_l by div_lia. Qed.
