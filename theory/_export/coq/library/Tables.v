(* Matrices of Gaussian rationals that Coq can compute with: lists of rows, padded with zeros. *)
From Coq Require Import ZArith QArith.
From mathcomp Require Import all_ssreflect all_algebra ssrZ zify.
From Feedback Require Import Vocabulary Forms Terms.
Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory.
Close Scope Q_scope.
Local Open Scope ring_scope.

(* Most entries of a large matrix are zero, so those cost no arithmetic. *)
Definition nought := integer 0.
Definition plus a b := if nzero a then b else if nzero b then a else nadd a b.
Definition times a b := if nzero b then b else nmul a b.
Definition above_zero (a : number) := if Qnum a.1 is Zpos _ then qzero a.2 else false.
Definition sum_to n (f : nat -> number) := foldr (fun i => plus (f i)) nought (iota 0 n).

Definition table := seq (seq number).
Definition entry (s : table) i := nth nought (nth [::] s i).
Definition tabulate m n (f : nat -> nat -> number) : table := mkseq (fun i => mkseq (f i) n) m.

Fixpoint merged T (f : T -> T -> T) s t :=
  match s, t with
  | a :: s, b :: t => f a b :: merged f s t
  | [::], s | s, [::] => s
  end.

Fixpoint combination (r : seq number) (t : table) :=
  match r, t with
  | a :: r, b :: t =>
      if nzero a then combination r t else merged plus (map (times a) b) (combination r t)
  | _, _ => [::]
  end.

Definition tadd : table -> table -> table := merged (merged plus).
Definition tscale a : table -> table := map (map (times a)).
Definition tneg := tscale (integer (-1)).
Definition tsub s t := tadd s (tneg t).
Definition tmul k (s t : table) : table := map (fun r => combination (take k r) t) s.
Definition ttranspose n (s : table) : table := mkseq (fun j => map (nth nought ^~ j) s) n.
Definition tconj : table -> table := map (map nconj).
Definition tadjoint n s := ttranspose n (tconj s).
Definition tgram m n s := tmul m (tadjoint n s) s.
Definition tshift m (d : Z) : table :=
  mkseq (fun i => let j := Z.sub (Z.of_nat i) d in
                  if Z.ltb j 0 then [::] else ncons (Z.to_nat j) nought [:: integer 1]) m.
Definition tscalar m a := tscale a (tshift m 0).
Definition ttrace n s := sum_to n (fun i => entry s i i).
Definition tnorm2 m n s :=
  sum_to m (fun i => let r := entry s i in sum_to n (fun j => let a := r j in times (nconj a) a)).

Definition zero_off (skip : nat -> nat -> bool) m n s :=
  all (fun i => let r := entry s i in
                all (fun j => if nzero (r j) then true else skip i j) (iota 0 n)) (iota 0 m).
Definition tnull := zero_off (fun _ _ => false).
Definition tequal m n s t := tnull m n (tsub s t).

Section Meaning.
Variable C : numClosedFieldType.
Local Notation val := (@of_number C).
Implicit Types (m n k : nat) (s t : table).

Definition mx m n s : 'M[C]_(m, n) := \matrix_(i, j) val (entry s i j).

Lemma of_nought : val nought = 0.
Proof. exact: of_nzero. Qed.
Lemma of_plus a b : val (plus a b) = val a + val b.
Proof.
rewrite /plus; case: ifP => [/of_nzero ->|_]; first by rewrite add0r.
by case: ifP => [/of_nzero ->|_]; rewrite ?addr0 ?of_nadd.
Qed.
Lemma of_times a b : val (times a b) = val a * val b.
Proof. by rewrite /times; case: ifP => [/of_nzero ->|_]; rewrite ?mulr0 ?of_nmul. Qed.
Lemma of_sum n f : val (sum_to n f) = \sum_(i < n) val (f i).
Proof.
rewrite -(big_mkord xpredT (fun i => val (f i))) /index_iota subn0 /sum_to.
by elim: (iota _ _) => [|i s IH]; rewrite ?big_nil ?of_nought // big_cons of_plus IH.
Qed.

Lemma above_zeroP a : above_zero a -> 0 < val a.
Proof. by case: a => [[[] // p d] b] /(@of_real C (_, b)) ->; rewrite divr_gt0 ?of_Z_gt0. Qed.

Lemma nzeroP a : val a = 0 -> nzero a.
Proof.
have real q : (of_Q q : C) \is Num.real by rewrite CrealE of_Q_conj.
have zero q : of_Q q = 0 :> C -> qzero q.
  move/eqP; rewrite mulf_eq0 invr_eq0 (gt_eqF (of_Z_gt0 _ _)) orbF intr_eq0 /qzero.
  by case: (Qnum q) => //= p; lia.
move=> e; apply/andP; split; apply: zero.
  by rewrite -(Re_rect (real a.1) (real a.2)) [_ + _]e raddf0.
by rewrite -(Im_rect (real a.1) (real a.2)) [_ + _]e raddf0.
Qed.

Lemma nth_merged r u j :
  val (nth nought (merged plus r u) j) = val (nth nought r j) + val (nth nought u j).
Proof. by elim: r u j => [|a r IH] [|b u] [|j]; rewrite /= ?of_nought ?add0r ?addr0 ?of_plus. Qed.

Lemma nth_mapped f (g : C -> C) r j : g 0 = 0 -> (forall a, val (f a) = g (val a)) ->
  val (nth nought (map f r) j) = g (val (nth nought r j)).
Proof. by move=> g0 e; elim: r j => [|a r IH] [|j]; rewrite /= ?of_nought. Qed.

Lemma row_mapped (f : seq number -> seq number) s i :
  f [::] = [::] -> nth [::] (map f s) i = f (nth [::] s i).
Proof. by move=> e; elim: s i => [|r s IH] [|i] /=. Qed.

Lemma nth_scaled a r j : val (nth nought (map (times a) r) j) = val a * val (nth nought r j).
Proof. exact: nth_mapped (mulr0 _) (of_times a). Qed.

Lemma mx_tabulate m n f : mx m n (tabulate m n f) = \matrix_(i, j) val (f i j).
Proof. by apply/matrixP => i j; rewrite !mxE /entry !nth_mkseq. Qed.

Lemma mx_nil m n : mx m n [::] = 0.
Proof. by apply/matrixP => i j; rewrite !mxE /entry !nth_nil of_nought. Qed.

Lemma mx_add m n s t : mx m n (tadd s t) = mx m n s + mx m n t.
Proof.
apply/matrixP => i j; rewrite !mxE /entry -nth_merged; congr (val (nth _ _ _)).
have right r : merged plus r [::] = r by case: r.
by elim: s t (i : nat) => [|r s IH] [|u t] [|l] //=; rewrite right.
Qed.

Lemma mx_scale m n a s : mx m n (tscale a s) = val a *: mx m n s.
Proof. by apply/matrixP => i j; rewrite !mxE /entry row_mapped // nth_scaled. Qed.

Lemma mx_neg m n s : mx m n (tneg s) = - mx m n s.
Proof. by rewrite mx_scale of_integer scaleN1r. Qed.

Lemma mx_sub m n s t : mx m n (tsub s t) = mx m n s - mx m n t.
Proof. by rewrite mx_add mx_neg. Qed.

Lemma mx_mul m k n s t : mx m n (tmul k s t) = mx m k s *m mx k n t.
Proof.
apply/matrixP => i j; rewrite !mxE; under eq_bigr do rewrite !mxE.
rewrite /entry row_mapped //; move: (nth [::] s i) (j : nat) => r {}j.
elim: k r t => [|k IH] r t; first by rewrite take0 big_ord0 nth_nil of_nought.
case: r t => [|a r] [|b t]; try by rewrite nth_nil of_nought big1 // => l _;
  rewrite !nth_nil of_nought ?mul0r ?mulr0.
rewrite big_ord_recl /= -IH; case: ifP => [/of_nzero ->|_]; first by rewrite mul0r add0r.
by rewrite nth_merged nth_scaled.
Qed.

Lemma mx_transpose m n s : mx n m (ttranspose n s) = (mx m n s)^T.
Proof.
apply/matrixP => j i; rewrite !mxE /entry nth_mkseq //.
by elim: s (i : nat) => [|r s IH] [|l] //=; rewrite nth_nil.
Qed.

Lemma mx_conj m n s : mx m n (tconj s) = conj_mx (mx m n s).
Proof.
by apply/matrixP => i j; rewrite !mxE /entry row_mapped // (nth_mapped _ _ (conjC0 _) (of_nconj _)).
Qed.

Lemma mx_adjoint m n s : mx n m (tadjoint n s) = adjoint (mx m n s).
Proof. by rewrite mx_transpose mx_conj. Qed.

Lemma mx_gram m n s : mx n n (tgram m n s) = adjoint (mx m n s) *m mx m n s.
Proof. by rewrite mx_mul mx_adjoint. Qed.

Lemma mx_shift m n d : mx m n (tshift m d) = shift m n d.
Proof.
apply/matrixP => i j; rewrite !mxE /entry nth_mkseq //=; case: Z.eqb_spec => e.
  case: ifP => low; first lia.
  by rewrite nth_ncons (_ : Z.to_nat _ = j) ?ltnn ?subnn ?of_integer //; lia.
case: ifP => low; first by rewrite nth_nil of_nought.
by rewrite nth_ncons; case: ifP => high; rewrite ?nth_default ?of_nought //=; lia.
Qed.

Lemma mx_scalar n a : mx n n (tscalar n a) = (val a)%:M.
Proof. by rewrite mx_scale mx_shift shift1 scalemx1. Qed.

Lemma of_trace n s : val (ttrace n s) = \tr (mx n n s).
Proof. by rewrite of_sum; apply: eq_bigr => i _; rewrite mxE. Qed.

Lemma of_norm2 m n s : val (tnorm2 m n s) = norm2 (mx m n s).
Proof.
rewrite of_sum /norm2 mxtrace_mulC; apply: eq_bigr => i _; rewrite of_sum mxE.
by apply: eq_bigr => j _; rewrite of_times of_nconj !mxE mulrC.
Qed.

Lemma zero_offP skip m n s :
  reflect (forall (i : 'I_m) (j : 'I_n), ~~ skip (i : nat) (j : nat) -> mx m n s i j = 0)
          (zero_off skip m n s).
Proof.
have range k (P : pred nat) : reflect (forall i : 'I_k, P i) (all P (iota 0 k)).
  by rewrite -val_enum_ord all_map; apply: (iffP allP) => h i *; apply: h; rewrite ?mem_enum.
apply: (iffP (range _ _)) => [h i j /negPf kept|h i].
  by have /range /(_ j) := h i; rewrite kept mxE; case: ifP => // /of_nzero.
apply/range => j; have := h i j; rewrite mxE.
by case: (skip _ _) => [|/(_ isT) /nzeroP ->]; rewrite ?if_same.
Qed.

Lemma tnullP m n s : reflect (mx m n s = 0) (tnull m n s).
Proof.
apply: (iffP (zero_offP _ _ _ _)) => [h|-> i j _]; last by rewrite mxE.
by apply/matrixP => i j; rewrite h // mxE.
Qed.

Lemma tequalP m n s t : reflect (mx m n s = mx m n t) (tequal m n s t).
Proof. by apply: (iffP (tnullP _ _ _)); rewrite mx_sub; [move/subr0_eq | move->; apply: subrr]. Qed.

End Meaning.
