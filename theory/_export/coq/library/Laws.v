(* The kernel's rules and textbook lemmas, as laws. *)
From Coq Require Import ZArith QArith.
From mathcomp Require Import all_ssreflect all_algebra ssrZ zify.
From Feedback Require Import Vocabulary Forms Spectral Textbook Terms Facts Reading.
Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory.
Close Scope Q_scope.
Local Open Scope ring_scope.

Local Notation n0 := [:: Z0; Zpos 1].
Local Notation n1 := (Z0 :: n0).
Local Notation n2 := (Z0 :: n1).
Local Notation n3 := (Z0 :: n2).
Local Notation x0 := (Var 0).
Local Notation x1 := (Var 1).
Local Notation x2 := (Var 2).
Local Notation x3 := (Var 3).
Local Notation x4 := (Var 4).
Local Notation Adjoint := (Flip true true).
Local Notation Transpose := (Flip true false).
Local Notation Hermitian n x := (Equal n n (Adjoint x) x).
Local Notation Norm2 r c x := (Trace c (Mul r (Adjoint x) x)).
Local Notation Congruent n x y := (Mul n (Mul n (Adjoint y) x) y).
Local Notation One := (Num (integer 1)).
Local Notation Rule free given goals := (valid (Law free 0 given goals)).

Local Arguments dim : simpl never.
Local Arguments of_number : simpl never.

Lemma no_choice free given goals :
  (forall C names (x : nat -> family C), positive_names names ->
     foldr (fun a P => holds names x a -> P) (all_hold names x goals) given) ->
  Rule free given goals.
Proof.
move=> h C names x /(h _ _ x) {h} /= h g; exists x => //.
by elim: given h g => //= a s IH h [/h /IH].
Qed.

(* The first [free] symbols stay, and the next take these values. *)
Lemma choose C names (x : nat -> family C) free values goals :
  all_hold names (fun i => if (i < free)%N then x i else symbols_of values (i - free)) goals ->
  exists2 x', agree free x x' & all_hold names x' goals.
Proof. by move=> h; eexists; last exact: h; move=> i m n /= ->. Qed.

Lemma dim_named names s : positive_names names -> at_most ONE s -> (0 < dim names s)%N.
Proof. by move=> p /(at_mostP p); rewrite /dim /=; lia. Qed.

Lemma sized_named names s : positive_names names -> at_most ONE s -> sized names s (dim names s).
Proof. by move=> p /(at_mostP p); rewrite /sized /dim /=; lia. Qed.

Lemma dim_add names s t : positive_names names -> at_most ONE s -> at_most ONE t ->
  dim names (sadd s t) = (dim names s + dim names t)%N.
Proof. by move=> p /(at_mostP p) + /(at_mostP p); rewrite /dim value_add /=; lia. Qed.

Lemma equalE (V : zmodType) (a b : V) : a - b = 0 <-> a = b.
Proof. by split=> [/subr0_eq|->]; rewrite ?subrr. Qed.

Lemma holds_equal C names (x : nat -> family C) r c a b : holds names x (Equal r c a b) <->
  eval names x a (dim names r) (dim names c) = eval names x b (dim names r) (dim names c).
Proof. exact: equalE. Qed.

Local Ltac plain :=
  rewrite /= -?[dim _ ONE]/1%N ?justK ?shift1 ?mulmx1 ?of_integer ?scale1r ?scalemx1 ?trace_mx11.
Local Ltac rule := apply: no_choice => C names x positive; plain.

Lemma scalarE (C : numClosedFieldType) (a : C) : (a%:M : 'M_1) 0 0 = a.
Proof. by rewrite mxE. Qed.

Lemma some_real : valid (Law 0 1 [::] [:: Real n0 n1 x0]).
Proof. by move=> C names x _ _; exists (fun i m n => 0); rewrite //= conj_mx0 subrr. Qed.

Lemma identity : Rule 0 [::] [:: Definite n0 Id].
Proof. by rule; split=> //; apply: definite1. Qed.

Local Notation n01 := (sadd n0 n1).
Local Notation Block r0 r1 c0 c1 a b c d := (Col r0 r1 (Row c0 c1 a b) (Row c0 c1 c d)).

Lemma eval_block C names (x : nat -> family C) r0 r1 c0 c1 a b c d :
  positive_names names -> all (at_most ONE) [:: r0; r1; c0; c1] ->
  let ev t r c := eval names x t (dim names r) (dim names c) in
  eval names x (Block r0 r1 c0 c1 a b c d) _ _
  = block_mx (ev a r0 c0) (ev b r0 c1) (ev c r1 c0) (ev d r1 c1).
Proof.
move=> p /and5P [? ? ? ? _]; apply: read_col; try apply: read_row; by [apply: sized_named|].
Qed.

Lemma halves : Rule 0 [::] [:: Equal n01 n01 (Block n0 n1 n0 n1 Id Zero Zero Id) Id].
Proof.
apply: no_choice => C names x p; split=> //; apply/holds_equal.
by rewrite dim_add // eval_block //= !shift1 -scalar_mx_block.
Qed.

Lemma weaken : Rule 1 [:: Definite n0 x0] [:: Semidefinite n0 x0; Full n0 n0 x0].
Proof. by rule=> h; have := definiteW h; have := definite_full h. Qed.

Lemma strengthen : Rule 1 [:: Semidefinite n0 x0; Full n0 n0 x0] [:: Definite n0 x0].
Proof. by rule=> /strengthen h /h. Qed.

Lemma sum : Rule 2 [:: Semidefinite n0 x0; Semidefinite n0 x1] [:: Semidefinite n0 (Add x0 x1)].
Proof. by rule=> /semidefiniteD h /h. Qed.

Lemma strict_sum : Rule 2 [:: Definite n0 x0; Semidefinite n0 x1] [:: Definite n0 (Add x0 x1)].
Proof. by rule=> /definiteD h /h. Qed.

Lemma scale :
  Rule 2 [:: Semidefinite ONE x0; Semidefinite n0 x1] [:: Semidefinite n0 (Scale ONE x0 x1)].
Proof. by rule=> /semidefinite11 a /(semidefiniteZ a). Qed.

Lemma strict_scale :
  Rule 2 [:: Definite ONE x0; Definite n0 x1] [:: Definite n0 (Scale ONE x0 x1)].
Proof. by rule=> /definite11 a /(definiteZ a). Qed.

Lemma congruence : Rule 2 [:: Semidefinite n0 x0] [:: Semidefinite n1 (Congruent n0 x0 x1)].
Proof. by rule=> h; split=> //; apply: semidefiniteM. Qed.

Lemma strict_congruence :
  Rule 2 [:: Definite n0 x0; Full n0 n1 x1] [:: Definite n1 (Congruent n0 x0 x1)].
Proof. by rule=> h /(definiteM h). Qed.

Lemma trace : Rule 2 [:: Semidefinite n0 x0; Semidefinite n0 x1]
  [:: Semidefinite ONE (Trace n0 (Mul n0 x0 x1))].
Proof. by rule=> a b; rewrite semidefinite11 scalarE trace_ge0. Qed.

Lemma strict_trace :
  Rule 2 [:: Definite n0 x0; Definite n0 x1] [:: Definite ONE (Trace n0 (Mul n0 x0 x1))].
Proof. by rule=> a b; rewrite definite11 scalarE trace_gt0 // dim_named. Qed.

Lemma transpose : Rule 1 [:: Semidefinite n0 x0] [:: Semidefinite n0 (Transpose x0)].
Proof. by rule=> /semidefiniteT. Qed.

Lemma kernel : Rule 2 [:: Definite n0 x0] [:: Kernel n0 x0 n1 x1].
Proof. by rule=> [[h p]]; do 2 split=> //; move=> v _ /p. Qed.

Lemma diagonal : Rule 1 [:: Diagonal n0 x0] [:: Equal n0 n0 (Transpose x0) x0].
Proof. by rule=> /diag_mxP [d ->]; rewrite tr_diag_mx subrr. Qed.

Lemma inverse : Rule 1 [:: Full n0 n0 x0]
  [:: Equal n0 n0 (Mul n0 x0 (Inv x0)) Id; Equal n0 n0 (Mul n0 (Inv x0) x0) Id].
Proof. by rule; rewrite row_full_unit => u; rewrite mulmxV // mulVmx // subrr. Qed.

Lemma root : Rule 1 [:: Semidefinite n0 x0]
  [:: Semidefinite n0 (Sqrt x0); Equal n0 n0 (Mul n0 (Sqrt x0) (Sqrt x0)) x0].
Proof. by rule=> /sqrtmxP [p ->]; rewrite subrr. Qed.

Lemma only_root : Rule 2 [:: Semidefinite n0 x1; Equal n0 n0 (Mul n0 x1 x1) x0]
  [:: Semidefinite n0 x0; Equal n0 n0 (Sqrt x0) x1].
Proof.
rule=> p /equalE <-; rewrite sqrtmx_unique // subrr; split=> //.
by rewrite -{1}p.1; apply: semidefinite_gram.
Qed.

Lemma product : Rule 2 [:: Full n0 n1 x0; Full n1 n2 x1] [:: Full n0 n2 (Mul n1 x0 x1)].
Proof. by rule=> a /(full_mul a). Qed.

Lemma factor : Rule 2 [:: Full n0 n2 (Mul n1 x0 x1)] [:: Full n1 n2 x1].
Proof. by rule=> /full_factor. Qed.

Lemma pairing : Rule 1 [:: Definite n0 (Add x0 (Adjoint x0))] [:: Full n0 n0 x0].
Proof. by rule=> /pairing. Qed.

Lemma triangular : Rule 3 [:: Full n0 n1 x0; Full n3 n2 x2]
  [:: Full (sadd n0 n3) (sadd n1 n2) (Block n0 n3 n1 n2 x0 x1 Zero x2);
      Full (sadd n3 n0) (sadd n2 n1) (Block n3 n0 n2 n1 x2 Zero x1 x0)].
Proof.
apply: no_choice => C names x p a d; split; last split=> //.
  by rewrite /holds !dim_add // eval_block //; apply: full_upper.
by rewrite /holds !dim_add // eval_block //; apply: full_lower.
Qed.

Lemma full_rank :
  Rule 1 [:: Full n0 n1 x0] [:: Rank n0 n1 x0 n1; Rank n1 n0 (Transpose x0) n1].
Proof. by rule; rewrite mxrank_tr => /eqP. Qed.

Lemma column_rank : Rule 1 [:: Rank n0 n1 x0 n1] [:: Full n0 n1 x0].
Proof. by rule=> /eqP. Qed.

Lemma row_rank : Rule 1 [:: Rank n0 n1 x0 n0] [:: Full n1 n0 (Transpose x0)].
Proof. by rule; rewrite -mxrank_tr => /eqP. Qed.

Lemma positive_norm : Rule 1 [:: Not (Null n0 n1 x0)] [:: Definite ONE (Norm2 n0 n1 x0)].
Proof. by rule=> /eqP; rewrite definite11 scalarE norm2_gt0. Qed.

Lemma nonzero : Rule 1 [:: Definite ONE (Norm2 n0 n1 x0)] [:: Not (Null n0 n1 x0)].
Proof. by rule=> /definite11; rewrite scalarE norm2_gt0 => /eqP. Qed.

(* The textbook lemmas. *)

Lemma sylvester : Rule 4
  [:: Full n0 (sadd n1 n2) x1; Full (sadd n1 n2) n0 (Transpose x1); Definite n1 x2; Definite n2 x3;
 
            Equal (sadd n1 n2) (sadd n1 n2) (Congruent n0 x0 x1) (Block n1 n2 n1 n2 x2 Zero Zero (Neg x3))]
  [:: Inertia n0 x0 n1 n2 [::]].
Proof.
apply: no_choice => C names x p t t' P N /holds_equal e; split=> //; move: t t' e.
rewrite /holds dim_add // eval_block // => t t'.
exact: sylvester t t' P N.
Qed.

Lemma restriction :
  Rule 3 [:: Definite n0 (Add (Add x0 (Mul n1 x2 x1)) (Adjoint (Mul n1 x2 x1)))]
  [:: Kernel n0 x0 n1 x1].
Proof. by rule=> /restriction. Qed.

Lemma rank_nullity : Rule 1 [:: Full n0 n1 x0] [:: AtMost n1 n0].
Proof. by rule=> /eqP {1}<-; rewrite rank_leq_row. Qed.

Lemma norm_definite :
  Rule 2 [:: Definite n0 x1; Semidefinite ONE (Neg (Trace n1 (Congruent n0 x1 x0)))]
  [:: Null n0 n1 x0].
Proof. by rule=> w /semidefinite11; rewrite mxE scalarE oppr_ge0 => /(norm_definite w). Qed.

Lemma cauchy_schwarz : Rule 2 [::]
  [:: Semidefinite ONE
      (Sub (Scale ONE (Sqrt (Norm2 n0 n1 x0)) (Sqrt (Norm2 n0 n1 x1)))
           (Scale ONE (Num (Qmake 1 2, Qmake 0 1))
              (Trace n1 (Add (Mul n0 (Adjoint x0) x1) (Mul n0 (Adjoint x1) x0)))))].
Proof.
rule; split=> //; apply/semidefinite11; rewrite !mxE /= !mulr1n subr_ge0 of_real //.
have R m n (A : 'M[C]_(m, n)) (a := sqrtmx ((norm2 A)%:M : 'M_1) 0 0) : 0 <= a /\ a * a = norm2 A.
  have [|/semidefinite11 p /matrixP /(_ 0 0)] := @sqrtmxP _ 1 (norm2 A)%:M.
    by rewrite semidefinite11 scalarE norm2_ge0.
  by rewrite scalarE mxE big_ord1.
by rewrite [of_Q _]mul1r; apply: cauchy_schwarz; apply R.
Qed.

Lemma real_scalar (C : numClosedFieldType) (a : C) : 0 < a -> conj_mx (a%:M : 'M_1) - a%:M = 0.
Proof. by move/ltW/geC0_conj => e; rewrite conj_scalar e subrr. Qed.

Lemma finsler : valid (Law 2 1 [:: Kernel n0 x0 n1 x1]
  [:: Real ONE ONE x2; Definite ONE x2;
      Definite n0 (Add x0 (Scale ONE x2 (Mul n1 (Adjoint x1) x1)))]).
Proof.
move=> C names x _ [/finsler [w w0 h] _]; apply: (@choose _ _ _ _ [:: just (w%:M : 'M_1)]).
by plain; rewrite real_scalar // definite11 scalarE.
Qed.

Lemma openness : valid (Law 2 1 [:: Definite n0 x0; Hermitian n0 x1]
  [:: Real ONE ONE x2; Definite ONE x2; Definite n0 (Sub x0 (Scale ONE x2 x1))]).
Proof.
move=> C names x _ [p [/equalE /(openness p) [t t0 h] _]].
apply: (@choose _ _ _ _ [:: just (t%:M : 'M_1)]).
by plain; rewrite real_scalar // definite11 scalarE.
Qed.

(* Eigenvectors can be chosen real if the matrices are. *)
Local Notation if_real real facts rest := (rest ++ if real then facts else [::]).

Lemma spectral (real : bool) : valid (Law 1 2
  (if_real real [:: Real n0 n0 x0] [:: Hermitian n0 x0])
  (if_real real [:: Real n0 n0 x1]
   [:: Real n0 n0 x2; Equal n0 n0 (Mul n0 (Adjoint x1) x1) Id; Diagonal n0 x2;
       Equal n0 n0 (Mul n0 x0 x1) (Mul n0 x1 x2)])).
Proof.
move=> C names x _ [/equalE /spectral [V [d [VV XV rd rV]]] r].
apply: (@choose _ _ _ _ [:: just V; just (diag_mx d)]); plain.
rewrite VV XV /conj_mx map_diag_mx -/(conj_mx d) rd !subrr diag_mx_is_diag; do 4 split=> //.
by case: real r => // [[/equalE /rV r _]]; plain; rewrite r subrr.
Qed.

Local Notation Between := (Add (Scale ONE x3 x0) (Scale ONE (Sub One x3) x1)).

Lemma continuity (real : bool) : valid (Law 3 2
  (if_real real [:: Real n0 n0 x0; Real n0 n0 x1]
   [:: Definite n0 x0; Hermitian n0 x1; Definite n1 (Neg (Congruent n0 x1 x2))])
  (if_real real [:: Real n0 ONE x4]
   [:: Real ONE ONE x3; Definite ONE x3; Definite ONE (Sub One x3); Semidefinite n0 Between;
       Null n0 ONE (Mul n0 Between x4); Equal ONE ONE (Mul n0 (Adjoint x4) x4) One])).
Proof.
move=> C names x p [a [/equalE b [/(continuity _ a b) []]]]; first exact: dim_named.
move=> t [v [[t0 t1] Z Zv vv rv]] r; apply: (@choose _ _ _ _ [:: just (t%:M : 'M_1); just v]).
plain; rewrite real_scalar // !definite11 !mxE /= !mulr1n vv subrr; do 6 split=> //.
by case: real r => // [[/equalE /rv r [/equalE /r {}r _]]]; plain; rewrite r subrr.
Qed.
