(** Quadratic reciprocity and the symbol (2/p), by Eisenstein's count of lattice points. *)

From Coq Require Import ZArith Znumtheory List Lia.
From Fermatcert Require Import Definitions Congruence Products Legendre.
Open Scope Z_scope.

Lemma is_upper_parity p y : prime p -> 2 < p ->
  sign (is_upper p y) = sign (y / p + y) * sign (magnitude p y).
Proof.
  intros Hp Hodd. rewrite <- sign_add. apply sign_parity. unfold is_upper, magnitude.
  pose proof (odd_prime p Hp Hodd) as Hhalves. pose proof (Z_div_mod_eq_full y p) as Hy.
  revert Hhalves Hy. generalize (y / p), (y mod p), (p / 2). intros q r h -> ->.
  destruct (r <=? h); div_lia.
Qed.

Lemma eisenstein_lemma p a : prime p -> 2 < p -> ~ (p | a) ->
  legendre a p = product (map (fun x => sign (a * x / p + (a + 1) * x)) (range (p / 2))).
Proof.
  intros Hp Hodd Ha. apply legendre_by_euler; trivial.
  - destruct (product_of_signs (fun x => a * x / p + (a + 1) * x) (range (p / 2))) as [e ->].
    pose proof (sign_cases e). lia.
  - rewrite gauss_lemma by trivial. apply eq_congruent.
    rewrite (product_ext _ _ _ (fun x _ => is_upper_parity p (a * x) Hp Hodd)), product_mul.
    rewrite <- (map_map (fun x => magnitude p (a * x)) sign).
    rewrite (product_permutation _ _ (Permutation.Permutation_map sign (magnitudes_permute p Hp Hodd a Ha))).
    rewrite <- product_mul. apply product_ext. intros x _. rewrite <- sign_add. f_equal. ring.
Qed.

Theorem legendre_2 p : prime p -> 2 < p -> legendre 2 p = sign ((p + 1) / 4).
Proof.
  intros Hp Hodd. pose proof (odd_prime p Hp Hodd).
  rewrite eisenstein_lemma by (trivial; apply not_divide_small; lia).
  rewrite (product_ext _ sign).
  - rewrite (product_range sign (fun h => sign ((h + 1) / 2))); [f_equal; div_lia | easy | | lia].
    intros x _. rewrite <- sign_add. apply sign_parity. div_lia.
  - intros x Hx. apply in_range in Hx. rewrite Z.div_small by lia. apply sign_parity. div_lia.
Qed.

Lemma sign_by_counting t k : 0 <= t <= k ->
  product (map (fun y => if y <=? t then -1 else 1) (range k)) = sign t.
Proof.
  intros Ht. rewrite (product_range _ (fun k => sign (Z.min t k))); [f_equal; lia | | | lia].
  - now rewrite Z.min_r by lia.
  - intros y Hy. destruct (Z.leb_spec (y + 1) t).
    + now rewrite !Z.min_r, sign_add by lia.
    + rewrite !Z.min_l; lia.
Qed.

(** -1 for each point (x, y) of the rectangle below the diagonal. *)
Definition below (p q x y : Z) : Z := if p * y <=? q * x then -1 else 1.

Lemma legendre_lattice p q : prime p -> 2 < p -> prime q -> 2 < q -> p <> q ->
  legendre q p = product (map (fun x => product (map (below p q x) (range (q / 2)))) (range (p / 2))).
Proof.
  intros Hp Hp2 Hq Hq2 Hdiffer. pose proof (odd_prime p Hp Hp2). pose proof (odd_prime q Hq Hq2) as Hhalves.
  rewrite eisenstein_lemma by auto using prime_div_prime.
  apply product_ext. intros x Hx. apply in_range in Hx.
  pose proof (Z_div_mod_eq_full (q * x) p) as Hdivision.
  pose proof (Z.mod_pos_bound (q * x) p ltac:(lia)) as Hremainder.
  transitivity (sign (q * x / p)).
  - apply sign_parity. replace ((q + 1) * x) with ((q / 2 + 1) * x * 2) by nia. apply Z_mod_plus_full.
  - rewrite <- (sign_by_counting _ (q / 2)).
    + apply product_ext. intros y _. unfold below.
      destruct (Z.leb_spec y (q * x / p)), (Z.leb_spec (p * y) (q * x)); trivial; nia.
    + split; [apply Z.div_pos; nia |]. apply Z.lt_succ_r, Z.div_lt_upper_bound; nia.
Qed.

Lemma legendre_square a p : 0 < p -> ~ (p | a) -> legendre a p * legendre a p = 1.
Proof. intros Hp Ha. now destruct (legendre_cases a p Hp) as [[] | [[-> _] | [-> _]]]. Qed.

Lemma reciprocity_distinct p q : prime p -> 2 < p -> prime q -> 2 < q -> p <> q ->
  legendre q p * legendre p q = sign (p / 2 * (q / 2)).
Proof.
  intros Hp Hp2 Hq Hq2 Hdiffer.
  rewrite (legendre_lattice p q), (legendre_lattice q p), (product_swap (below q p)), <- product_mul by auto.
  rewrite (product_ext _ (fun _ => sign (q / 2))).
  - apply (product_range _ (fun h => sign (h * (q / 2)))); [easy | | div_lia].
    intros x _. rewrite <- sign_add. f_equal. ring.
  - intros x Hx. apply in_range in Hx.
    rewrite <- product_mul, <- (sign_by_counting (q / 2) (q / 2)) by div_lia.
    apply product_ext. intros y Hy. apply in_range in Hy.
    assert (Hoff : p * y <> q * x).
    { intros Hon. apply (not_divide_mul p Hp q x).
      - auto using prime_div_prime.
      - apply not_divide_small. div_lia.
      - exists y. lia. }
    unfold below.
    destruct (Z.leb_spec (p * y) (q * x)), (Z.leb_spec (q * x) (p * y)), (Z.leb_spec y (q / 2)); lia.
Qed.

Theorem quadratic_reciprocity p q : prime p -> 2 < p -> prime q -> 2 < q ->
  legendre q p = sign (p / 2 * (q / 2)) * legendre p q.
Proof.
  intros Hp Hp2 Hq Hq2. destruct (Z.eq_dec p q) as [<- | Hdiffer].
  - unfold legendre. rewrite Z_mod_same_full. cbn. lia.
  - rewrite <- reciprocity_distinct, <- Z.mul_assoc, legendre_square; trivial; try lia.
    intros H. apply prime_div_prime in H; auto.
Qed.
